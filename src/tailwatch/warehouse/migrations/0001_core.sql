-- Tables live in `store` and are free to change; users query the views in `main`.
-- No primary keys: they make loading seven times slower. Each step inserts only what is missing.
-- A row that is replaced stays, with `superseded_in` set to the run that replaced it.

CREATE TABLE store.facts (name VARCHAR NOT NULL, value VARCHAR NOT NULL);

CREATE TABLE store.runs (
    run_id INTEGER NOT NULL,
    started_at TIMESTAMP NOT NULL,
    finished_at TIMESTAMP,
    as_of DATE,
    status VARCHAR NOT NULL,
    version VARCHAR NOT NULL,
    settings_hash VARCHAR NOT NULL
);

CREATE TABLE store.files (source VARCHAR NOT NULL, digest VARCHAR NOT NULL);

CREATE TABLE store.prices (
    date DATE NOT NULL,
    asset VARCHAR NOT NULL,
    price DOUBLE NOT NULL,
    source VARCHAR NOT NULL,
    run_id INTEGER NOT NULL,
    superseded_in INTEGER
);

CREATE TABLE store.returns (date DATE NOT NULL, asset VARCHAR NOT NULL, simple_return DOUBLE NOT NULL);

CREATE TABLE store.assets (asset VARCHAR NOT NULL, attribute VARCHAR NOT NULL, value VARCHAR NOT NULL);

CREATE TABLE store.books (
    as_of DATE NOT NULL,
    portfolio VARCHAR NOT NULL,
    kind VARCHAR NOT NULL,
    description VARCHAR NOT NULL,
    nav DOUBLE,
    cash DOUBLE NOT NULL,
    run_id INTEGER NOT NULL,
    superseded_in INTEGER
);

CREATE TABLE store.weights (
    as_of DATE NOT NULL,
    portfolio VARCHAR NOT NULL,
    asset VARCHAR NOT NULL,
    weight DOUBLE NOT NULL,
    run_id INTEGER NOT NULL,
    superseded_in INTEGER
);

-- Each model's latest fit. It is a cache: a fit that cannot be loaded is made again.
CREATE TABLE store.fits (
    model VARCHAR NOT NULL,
    fitted_on DATE NOT NULL,
    definition VARCHAR NOT NULL,
    payload BLOB NOT NULL
);

CREATE TABLE store.parameters (
    fitted_on DATE NOT NULL,
    model VARCHAR NOT NULL,
    portfolio VARCHAR,
    asset VARCHAR,
    name VARCHAR NOT NULL,
    value DOUBLE NOT NULL,
    definition VARCHAR NOT NULL,
    run_id INTEGER NOT NULL,
    superseded_in INTEGER
);

CREATE TABLE store.distributions (
    as_of DATE NOT NULL,
    portfolio VARCHAR NOT NULL,
    model VARCHAR NOT NULL,
    horizon INTEGER NOT NULL,
    fitted_on DATE NOT NULL,
    definition VARCHAR NOT NULL,
    volatility DOUBLE NOT NULL,
    quantiles DOUBLE[] NOT NULL,
    run_id INTEGER NOT NULL,
    superseded_in INTEGER
);

CREATE TABLE store.forecasts (
    as_of DATE NOT NULL,
    portfolio VARCHAR NOT NULL,
    model VARCHAR NOT NULL,
    horizon INTEGER NOT NULL,
    confidence DOUBLE NOT NULL,
    var DOUBLE NOT NULL,
    es DOUBLE NOT NULL,
    var_amount DOUBLE,
    es_amount DOUBLE,
    run_id INTEGER NOT NULL,
    superseded_in INTEGER
);

CREATE TABLE store.outcomes (
    as_of DATE NOT NULL,
    portfolio VARCHAR NOT NULL,
    model VARCHAR NOT NULL,
    horizon INTEGER NOT NULL,
    date DATE NOT NULL,
    realised DOUBLE NOT NULL,
    pit DOUBLE NOT NULL
);

CREATE TABLE store.notices (
    as_of DATE NOT NULL,
    until DATE NOT NULL,
    portfolio VARCHAR,
    model VARCHAR,
    asset VARCHAR,
    kind VARCHAR NOT NULL,
    severity VARCHAR NOT NULL,
    message VARCHAR NOT NULL,
    run_id INTEGER NOT NULL,
    superseded_in INTEGER
);

-- The days whose backtests are stored and up to date.
CREATE TABLE store.reviews (as_of DATE NOT NULL);
