-- A bond's, option's or forward's terms as JSON, and the price that the file gave for a line.
ALTER TABLE store.positions ADD COLUMN terms VARCHAR;
ALTER TABLE store.positions ADD COLUMN quote DOUBLE;
ALTER TABLE store.positions ADD COLUMN quoted_on DATE;
ALTER TABLE store.positions ADD COLUMN label VARCHAR;
-- What its exposure adds to the weight of each factor: AAPL, or a future less its currency.
ALTER TABLE store.positions ADD COLUMN risks VARCHAR;

-- Each day's lines as they were read, in JSON. An undated file's day is the one that it served.
CREATE TABLE store.delivered_positions (
    portfolio VARCHAR NOT NULL,
    source VARCHAR NOT NULL,
    date DATE NOT NULL,
    digest VARCHAR NOT NULL,
    lines VARCHAR NOT NULL,
    run_id INTEGER NOT NULL,
    superseded_in INTEGER
);
