ALTER TABLE store.forecasts ADD COLUMN var_error DOUBLE;
ALTER TABLE store.forecasts ADD COLUMN es_error DOUBLE;

-- Every as-of date, numbered from 0. A horizon of h days is backtested from every h-th.
CREATE TABLE store.as_of_dates (as_of DATE NOT NULL, place INTEGER NOT NULL);

-- The last day up to which each run forecast each portfolio.
CREATE TABLE store.run_days (run_id INTEGER NOT NULL, portfolio VARCHAR NOT NULL, as_of DATE NOT NULL);
INSERT INTO store.run_days
SELECT DISTINCT run_id, portfolio, as_of FROM store.runs JOIN store.forecasts USING (run_id, as_of);

-- What each house forecast did to the average of its members.
CREATE TABLE store.corrections (
    as_of DATE NOT NULL,
    portfolio VARCHAR NOT NULL,
    horizon INTEGER NOT NULL,
    shock_scale DOUBLE NOT NULL,
    base_volatility DOUBLE NOT NULL,
    record_scale DOUBLE NOT NULL,
    record_days INTEGER NOT NULL,
    run_id INTEGER NOT NULL,
    superseded_in INTEGER
);

-- Each book's return on the next day, as it looked on that day. A cache: it spares every night
-- from reading years of weights for the track record.
CREATE TABLE store.first_returns (
    as_of DATE NOT NULL,
    portfolio VARCHAR NOT NULL,
    date DATE NOT NULL,
    realised DOUBLE NOT NULL
);
