-- Tests of past forecasts against what happened, on the last 250 days and on all, whether
-- the forecasts were issued on their day or backfilled.
-- They are stored for the last day of each run, and for each day that was reported.
CREATE VIEW backtests AS SELECT
    as_of,  -- The sample holds the outcomes known on this date.
    portfolio,  -- The portfolio's name.
    model,  -- The model's name.
    horizon,  -- Trading days ahead.
    confidence,  -- Confidence level, such as 0.99.
    days,  -- The number of outcomes in the sample.
    test,  -- traffic-light, kupiec, mean, christoffersen-independence, ljung-box, christoffersen-combined, dynamic-quantile, mcneil-frey, acerbi-szekely-z2, acerbi-szekely-ridge or du-escanciano.
    statistic,  -- The test's statistic; for the traffic light, the binomial cdf. NULL if not testable.
    p_value,  -- Rejects below 0.05; that of the mean test is of the nearer tail, and rejects below 0.025. NULL if not testable.
    verdict,  -- pass, reject or not testable; for the traffic light green, amber, red or not testable.
    reason,  -- Why it is not testable; otherwise NULL.
    breaches,  -- Days in the sample on which the loss was greater than VaR.
    expected,  -- The mean number of breaches of a right model.
    is_recent,  -- Whether the sample is the last 250 outcomes, or all of them if there are fewer.
    is_whole  -- Whether the sample is every outcome so far. Up to 250 days, both are true.
FROM store.backtests;

-- The tests in backtests, on only the forecasts that were issued on their day. A series with no such
-- outcome has no rows.
CREATE VIEW issued_backtests AS SELECT
    as_of,  -- The sample holds the outcomes known on this date.
    portfolio,  -- The portfolio's name.
    model,  -- The model's name.
    horizon,  -- Trading days ahead.
    confidence,  -- Confidence level, such as 0.99.
    days,  -- The number of outcomes in the sample.
    test,  -- traffic-light, kupiec, mean, christoffersen-independence, ljung-box, christoffersen-combined, dynamic-quantile, mcneil-frey, acerbi-szekely-z2, acerbi-szekely-ridge or du-escanciano.
    statistic,  -- The test's statistic; for the traffic light, the binomial cdf. NULL if not testable.
    p_value,  -- Rejects below 0.05; that of the mean test is of the nearer tail, and rejects below 0.025. NULL if not testable.
    verdict,  -- pass, reject or not testable; for the traffic light green, amber, red or not testable.
    reason,  -- Why it is not testable; otherwise NULL.
    breaches,  -- Days in the sample on which the loss was greater than VaR.
    expected,  -- The mean number of breaches of a right model.
    is_recent,  -- Whether the sample is the last 250 outcomes, or all of them if there are fewer.
    is_whole  -- Whether the sample is every issued outcome so far. Up to 250 days, both are true.
FROM store.issued_backtests;

-- Breaches of one-day VaR in the last 250 days, as banking and fund rules count them, on each day
-- that was reported. They certify no compliance.
CREATE VIEW regulatory_counts AS SELECT
    as_of,  -- The last day counted.
    portfolio,  -- The portfolio's name.
    model,  -- The model's name.
    pnl,  -- hypothetical: the return of the previous close's weights. actual: from the portfolio's pnl file.
    days,  -- 250, or fewer while the record is shorter.
    missing_days,  -- Days with no VaR or no profit and loss. Each counts as a breach.
    breaches_99,  -- Breaches at 99%, missing days included; NULL if they cannot be counted.
    breaches_975,  -- The same at 97.5%.
    zone,  -- Basel-style: green, amber, red or not testable.
    basel_add_on,  -- The 1996 add-on to the multiplier of 3; NULL on fewer than 250 days.
    frtb_multiplier,  -- From 1.5 to 2; NULL likewise.
    frtb_desk,  -- fail above 12 breaches at 99% or 30 at 97.5%; otherwise pass or not testable.
    ucits,  -- report above 4 breaches at 99%; otherwise pass or not testable.
    reason  -- Why something is not testable; otherwise NULL.
FROM store.regulatory_counts;

-- The profit and loss that the user supplies in each portfolio's pnl file.
CREATE VIEW actual_pnl AS SELECT
    date,  -- The day on which it was made.
    portfolio,  -- The portfolio's name.
    amount  -- In the base currency; negative for a loss.
FROM store.actual_pnl;
