CREATE TABLE store.trade_lists (
    as_of DATE NOT NULL,
    portfolio VARCHAR NOT NULL,
    target VARCHAR NOT NULL,
    turnover DOUBLE NOT NULL,
    cost DOUBLE NOT NULL,
    confidence DOUBLE NOT NULL,
    es_before DOUBLE NOT NULL,
    es_after DOUBLE NOT NULL
);

ALTER TABLE store.trades ADD COLUMN price DOUBLE;

CREATE TABLE store.frontiers (
    as_of DATE NOT NULL,
    portfolio VARCHAR NOT NULL,
    point INTEGER,
    confidence DOUBLE NOT NULL,
    horizon INTEGER NOT NULL,
    basis VARCHAR NOT NULL,
    expected_return DOUBLE NOT NULL,
    es DOUBLE NOT NULL
);

CREATE TABLE store.track_records (
    date DATE NOT NULL,
    portfolio VARCHAR NOT NULL,
    strategy VARCHAR NOT NULL,
    gross_return DOUBLE NOT NULL,
    net_return DOUBLE NOT NULL,
    turnover DOUBLE NOT NULL,
    wealth DOUBLE NOT NULL,
    drawdown DOUBLE NOT NULL
);

CREATE TABLE store.performance (
    as_of DATE NOT NULL,
    portfolio VARCHAR NOT NULL,
    strategy VARCHAR NOT NULL,
    period VARCHAR NOT NULL,
    days INTEGER NOT NULL,
    wealth DOUBLE NOT NULL,
    annual_return DOUBLE NOT NULL,
    annual_volatility DOUBLE NOT NULL,
    max_drawdown DOUBLE NOT NULL,
    es DOUBLE NOT NULL,
    sharpe DOUBLE,
    sortino DOUBLE,
    omega DOUBLE,
    mppm DOUBLE,
    mean_over_var DOUBLE,
    mean_over_es DOUBLE,
    turnover DOUBLE NOT NULL,
    adjustment_variance DOUBLE NOT NULL,
    largest_buy DOUBLE NOT NULL,
    largest_sale DOUBLE NOT NULL
);
