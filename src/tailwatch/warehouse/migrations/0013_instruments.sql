-- Each instrument's complete terms as JSON, and its figures for a quantity of one.
CREATE TABLE store.valuations (
    as_of DATE NOT NULL,
    portfolio VARCHAR NOT NULL,
    asset VARCHAR NOT NULL,
    kind VARCHAR NOT NULL,
    terms VARCHAR NOT NULL,
    currency VARCHAR NOT NULL,
    price DOUBLE, accrued DOUBLE, yield DOUBLE, modified_duration DOUBLE,
    spread DOUBLE, implied_volatility DOUBLE, delta DOUBLE, gamma DOUBLE,
    vega DOUBLE, theta DOUBLE, spot DOUBLE, rate DOUBLE,
    carry DOUBLE, worth DOUBLE, exposure DOUBLE, paid DOUBLE,
    dv01 DOUBLE, size DOUBLE, issuer_scale DOUBLE, is_quote DOUBLE,
    is_future DOUBLE,
    run_id INTEGER NOT NULL,
    superseded_in INTEGER
);

-- The zero curves that those figures rest on.
CREATE TABLE store.curves (
    as_of DATE NOT NULL,
    portfolio VARCHAR NOT NULL,
    currency VARCHAR NOT NULL,
    maturities DOUBLE[] NOT NULL,
    rates DOUBLE[] NOT NULL,
    run_id INTEGER NOT NULL,
    superseded_in INTEGER
);

ALTER TABLE store.outcomes ADD COLUMN model_priced INTEGER DEFAULT 0;

CREATE TABLE store.sensitivities (
    as_of DATE NOT NULL,
    portfolio VARCHAR NOT NULL,
    kind VARCHAR NOT NULL,
    name VARCHAR NOT NULL,
    confidence DOUBLE,
    x DOUBLE,
    y DOUBLE,
    value DOUBLE NOT NULL
);
