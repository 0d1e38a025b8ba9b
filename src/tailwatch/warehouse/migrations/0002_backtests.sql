-- Derived from the outcomes, so a day's rows are replaced and no earlier version is kept.
CREATE TABLE store.backtests (
    as_of DATE NOT NULL,
    portfolio VARCHAR NOT NULL,
    model VARCHAR NOT NULL,
    horizon INTEGER NOT NULL,
    confidence DOUBLE NOT NULL,
    days INTEGER NOT NULL,
    is_recent BOOLEAN NOT NULL,
    is_whole BOOLEAN NOT NULL,
    breaches INTEGER NOT NULL,
    expected DOUBLE NOT NULL,
    test VARCHAR NOT NULL,
    statistic DOUBLE,
    p_value DOUBLE,
    verdict VARCHAR NOT NULL,
    reason VARCHAR
);
