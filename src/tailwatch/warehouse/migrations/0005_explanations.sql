-- A reported day's explanation. It is derived, so a day's rows are replaced and not kept.
ALTER TABLE store.reviews ADD COLUMN settings_hash VARCHAR;

CREATE TABLE store.contributions (
    as_of DATE NOT NULL,
    portfolio VARCHAR NOT NULL,
    attribute VARCHAR NOT NULL,
    member VARCHAR NOT NULL,
    confidence DOUBLE NOT NULL,
    weight DOUBLE NOT NULL,
    var DOUBLE NOT NULL,
    es DOUBLE NOT NULL,
    stand_alone_es DOUBLE NOT NULL
);

CREATE TABLE store.explanations (
    as_of DATE NOT NULL,
    portfolio VARCHAR NOT NULL,
    confidence DOUBLE NOT NULL,
    copula VARCHAR NOT NULL,
    var_factor DOUBLE NOT NULL,
    es_factor DOUBLE NOT NULL,
    stand_alone_es DOUBLE NOT NULL,
    diversification DOUBLE NOT NULL,
    losing_in_tail DOUBLE,
    losing_usually DOUBLE
);

CREATE TABLE store.hedges (
    as_of DATE NOT NULL,
    portfolio VARCHAR NOT NULL,
    confidence DOUBLE NOT NULL,
    asset VARCHAR NOT NULL,
    trade DOUBLE NOT NULL,
    es_after DOUBLE NOT NULL
);

CREATE TABLE store.changes (
    as_of DATE NOT NULL,
    portfolio VARCHAR NOT NULL,
    since DATE NOT NULL,
    confidence DOUBLE NOT NULL,
    cause VARCHAR NOT NULL,
    var DOUBLE NOT NULL,
    es DOUBLE NOT NULL,
    var_amount DOUBLE,
    es_amount DOUBLE
);

CREATE TABLE store.stress (
    as_of DATE NOT NULL,
    portfolio VARCHAR NOT NULL,
    kind VARCHAR NOT NULL,
    name VARCHAR NOT NULL,
    first_date DATE,
    last_date DATE,
    loss DOUBLE NOT NULL,
    direct_loss DOUBLE,
    proxied DOUBLE NOT NULL,
    worst_asset VARCHAR
);

CREATE TABLE store.trades (
    as_of DATE NOT NULL,
    portfolio VARCHAR NOT NULL,
    target VARCHAR NOT NULL,
    asset VARCHAR NOT NULL,
    weight_before DOUBLE NOT NULL,
    weight_after DOUBLE NOT NULL
);

CREATE TABLE store.dependence (
    as_of DATE NOT NULL,
    model VARCHAR NOT NULL,
    correlation DOUBLE NOT NULL,
    tail_dependence DOUBLE NOT NULL
);

CREATE TABLE store.limits (
    as_of DATE NOT NULL,
    portfolio VARCHAR NOT NULL,
    name VARCHAR NOT NULL,
    measure VARCHAR NOT NULL,
    unit VARCHAR NOT NULL,
    subject VARCHAR,
    value DOUBLE,
    maximum DOUBLE NOT NULL,
    amber DOUBLE NOT NULL
);
