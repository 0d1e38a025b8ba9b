CREATE TABLE store.bars (date DATE NOT NULL, asset VARCHAR NOT NULL, high DOUBLE, low DOUBLE, volume DOUBLE);
-- Price files are read again, for the highs, lows and volume that were passed over.
DELETE FROM store.files WHERE starts_with(source, 'data.prices ');

-- What a forecast of optimised weights was multiplied by.
CREATE TABLE store.add_ons (
    as_of DATE NOT NULL,
    portfolio VARCHAR NOT NULL,
    model VARCHAR NOT NULL,
    horizon INTEGER NOT NULL,
    base_volatility DOUBLE NOT NULL,
    scale DOUBLE NOT NULL,
    record_days INTEGER NOT NULL,
    run_id INTEGER NOT NULL,
    superseded_in INTEGER
);
