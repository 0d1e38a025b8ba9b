-- Each list of trades as a whole: what it costs, and the one-day ES that it saves.
CREATE VIEW trade_lists AS SELECT
    as_of,  -- The close at which the weights were chosen.
    portfolio,  -- The portfolio that would trade.
    target,  -- The optimised portfolio.
    turnover,  -- Purchases and sales together, as a fraction of net asset value.
    cost,  -- At the target's cost setting, in the same unit.
    cost * nav AS cost_amount,  -- The cost in the base currency.
    confidence,  -- The level of the ES.
    es_before,  -- Under the headline's copula, on other scenarios than chose the weights.
    es_after,  -- The same after the trades. A model flatters weights that were optimised on it.
    es_before - es_after AS es_saved,  -- As a fraction of net asset value.
    (es_before - es_after) * nav AS es_saved_amount  -- The same in the base currency.
FROM store.trade_lists JOIN main.portfolios USING (as_of, portfolio);

-- The least ES for each expected return under an optimised portfolio's bounds, on reported days.
CREATE VIEW frontiers AS SELECT
    as_of,  -- The last date whose prices were used.
    portfolio,  -- The portfolio's name.
    point,  -- From 1, the safest; NULL for the portfolio itself.
    confidence,  -- The level of the ES.
    horizon,  -- Trading days ahead.
    basis,  -- Of the expected returns: model, user, or past (the window's means).
    expected_return,  -- Over the horizon.
    es  -- On 2,000 scenarios that have those expected returns.
FROM store.frontiers;

-- What following an optimised portfolio would have earned each day, beside equal weights.
CREATE VIEW track_records AS SELECT
    date,  -- The day of the return.
    portfolio,  -- The optimised portfolio.
    strategy,  -- optimised, or equal: equal weights with the same delay, interval and costs.
    gross_return,  -- Of the holdings, which were traded trade_delay closes after they were chosen.
    net_return,  -- After the cost of the trades at the close before.
    turnover,  -- Those purchases and sales together, as a fraction of net asset value.
    wealth,  -- What 1 has become, after costs.
    drawdown  -- The fall from the highest wealth so far.
FROM store.track_records;

-- Measures of the net returns in track_records, with a riskless rate of zero, on each day that was
-- reported.
CREATE VIEW performance AS SELECT
    as_of,  -- The last day counted.
    portfolio,  -- The optimised portfolio.
    strategy,  -- optimised or equal.
    period,  -- all; crisis, the fifth of months in which equal weights did worst; or calm, the rest.
    days,  -- The number of returns. A period with fewer than 20 has no row.
    wealth,  -- What 1 has become.
    annual_return,  -- Compounded.
    annual_volatility,  -- Standard deviation, times the root of the days in a year.
    max_drawdown,  -- The largest fall from a peak.
    es,  -- The realised one-day ES at 97.5%.
    sharpe,  -- Annual.
    sortino,  -- Annual: the mean over the root mean square of losses.
    omega,  -- All gains over all losses.
    mppm,  -- The manipulation-proof measure, annual, with a risk aversion of 3.
    mean_over_var,  -- The mean return over the realised 99% VaR.
    mean_over_es,  -- The mean return over the realised 99% ES.
    turnover,  -- The mean of a day's purchases and sales together.
    adjustment_variance,  -- The mean variance of a day's trades across assets.
    largest_buy,  -- The largest rise of one weight by a trade.
    largest_sale  -- The largest fall, as a negative number.
FROM store.performance;
