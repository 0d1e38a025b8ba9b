-- All derived from forecasts, outcomes or the user's files, so no earlier version is kept.
CREATE TABLE store.issued_backtests AS FROM store.backtests LIMIT 0;

CREATE TABLE store.league (
    as_of DATE NOT NULL,
    portfolio VARCHAR NOT NULL,
    model VARCHAR NOT NULL,
    horizon INTEGER NOT NULL,
    confidence DOUBLE NOT NULL,
    is_headline BOOLEAN NOT NULL,
    days INTEGER NOT NULL,
    passes BOOLEAN,
    reason VARCHAR,
    rank INTEGER,
    loss DOUBLE,
    loss_difference DOUBLE,
    dm_statistic DOUBLE,
    dm_p_value DOUBLE,
    mcs_p_value DOUBLE,
    in_mcs BOOLEAN,
    capital_saving DOUBLE,
    loss_reduction DOUBLE,
    breach_rate DOUBLE,
    es_mae DOUBLE,
    es_mse DOUBLE
);

-- `fingerprint` is of the day's PITs: two copulas' scores compare only where theirs agree.
CREATE TABLE store.log_scores (
    date DATE NOT NULL,
    model VARCHAR NOT NULL,
    log_score DOUBLE NOT NULL,
    assets INTEGER NOT NULL,
    fingerprint BIGINT NOT NULL
);

CREATE TABLE store.copula_comparisons (
    as_of DATE NOT NULL,
    model VARCHAR NOT NULL,
    rival VARCHAR NOT NULL,
    days INTEGER NOT NULL,
    score_difference DOUBLE,
    statistic DOUBLE,
    p_value DOUBLE,
    verdict VARCHAR NOT NULL,
    reason VARCHAR
);

CREATE TABLE store.actual_pnl (date DATE NOT NULL, portfolio VARCHAR NOT NULL, amount DOUBLE NOT NULL);

CREATE TABLE store.regulatory_counts (
    as_of DATE NOT NULL,
    portfolio VARCHAR NOT NULL,
    model VARCHAR NOT NULL,
    pnl VARCHAR NOT NULL,
    days INTEGER NOT NULL,
    missing_days INTEGER,
    breaches_99 INTEGER,
    breaches_975 INTEGER,
    zone VARCHAR NOT NULL,
    basel_add_on DOUBLE,
    frtb_multiplier DOUBLE,
    frtb_desk VARCHAR NOT NULL,
    ucits VARCHAR NOT NULL,
    reason VARCHAR
);

CREATE TABLE store.model_health (
    fitted_on DATE NOT NULL,
    model VARCHAR NOT NULL,
    asset VARCHAR,
    test VARCHAR NOT NULL,
    statistic DOUBLE,
    p_value DOUBLE,
    adjusted_p_value DOUBLE,
    verdict VARCHAR NOT NULL,
    unusual BOOLEAN NOT NULL,
    detail VARCHAR
);

-- Days reviewed so far lack all of the above.
DELETE FROM store.reviews;
