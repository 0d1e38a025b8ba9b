-- Tests of past forecasts against what happened, on the last 250 days and on all.
-- They are stored for the last day of each run, and for each day that was reported.
CREATE VIEW backtests AS SELECT
    as_of,  -- The sample holds the outcomes known on this date.
    portfolio,  -- The portfolio's name.
    model,  -- The model's name.
    horizon,  -- Trading days ahead.
    confidence,  -- Confidence level, such as 0.99.
    days,  -- The number of outcomes in the sample.
    test,  -- traffic-light, kupiec, mean, christoffersen-independence, ljung-box, christoffersen-combined or mcneil-frey.
    statistic,  -- The test's statistic; for the traffic light, the binomial cdf. NULL if not testable.
    p_value,  -- Rejects below 0.05; that of the mean test is of the nearer tail, and rejects below 0.025. NULL if not testable.
    verdict,  -- pass, reject or not testable; for the traffic light green, amber, red or not testable.
    reason,  -- Why it is not testable; otherwise NULL.
    breaches,  -- Days in the sample on which the loss was greater than VaR.
    expected,  -- The mean number of breaches of a right model.
    is_recent,  -- Whether the sample is the last 250 outcomes, or all of them if there are fewer.
    is_whole  -- Whether the sample is every outcome so far. Up to 250 days, both are true.
FROM store.backtests;
