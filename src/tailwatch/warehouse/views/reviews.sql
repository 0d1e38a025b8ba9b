-- Each holding's part of the headline model's one-day VaR and ES, on the days that were reported.
-- The parts add up to the figures in forecasts, less any in add_ons.
CREATE VIEW contributions AS SELECT
    as_of,  -- The last date whose prices the forecast used.
    portfolio,  -- The portfolio's name.
    member AS asset,  -- The asset's name.
    confidence,  -- Confidence level, such as 0.99.
    var,  -- Its Euler contribution to VaR, as a fraction of net asset value; negative for a hedge.
    es,  -- Its Euler contribution to ES, in the same unit.
    weight,  -- Its fraction of net asset value.
    es / weight AS marginal_es,  -- The rise in ES for each unit of weight added.
    -es / weight / nullif(es_factor, 0) AS tail_return,  -- Its mean return in the copula's scenarios beyond VaR, not scaled.
    c.stand_alone_es,  -- The ES of this position held alone.
    es / nullif(sum(es) OVER (PARTITION BY as_of, portfolio, confidence), 0) AS es_share,  -- Its share of the portfolio's ES.
    var * nav AS var_amount,  -- The contribution to VaR in the base currency.
    es * nav AS es_amount  -- The contribution to ES in the base currency.
FROM store.contributions c JOIN main.portfolios USING (as_of, portfolio)
JOIN store.explanations USING (as_of, portfolio, confidence) WHERE attribute = 'asset';

-- The same contributions, added up by each column of the assets file.
CREATE VIEW group_contributions AS SELECT
    as_of,  -- The last date whose prices the forecast used.
    portfolio,  -- The portfolio's name.
    attribute,  -- The column of the assets file, such as sector or currency.
    member,  -- Its value; (none) for the assets that have none.
    confidence,  -- Confidence level, such as 0.99.
    var,  -- The group's contribution to VaR, as a fraction of net asset value.
    es,  -- Its contribution to ES, in the same unit.
    weight,  -- Its net weight.
    stand_alone_es,  -- The ES of the group held alone.
    es / nullif(sum(es) OVER (PARTITION BY as_of, portfolio, confidence, attribute), 0) AS es_share,  -- Its share of the portfolio's ES.
    es * nav AS es_amount  -- The contribution to ES in the base currency.
FROM store.contributions JOIN main.portfolios USING (as_of, portfolio) WHERE attribute <> 'asset';

-- How the contributions were made, and what diversification is worth.
CREATE VIEW explanations AS SELECT
    as_of,  -- The last date whose prices the forecast used.
    portfolio,  -- The portfolio's name.
    confidence,  -- Confidence level, such as 0.99.
    copula,  -- The model whose scenarios were used.
    var_factor,  -- The headline's VaR over the copula's. Contributions to VaR are scaled by it.
    es_factor,  -- The same for ES. It also scales stand-alone risk and hedges.
    stand_alone_es,  -- The sum of the positions' stand-alone ES.
    diversification,  -- That sum less the portfolio's ES, as a fraction of net asset value.
    losing_in_tail,  -- The mean share of positions that lose in a scenario beyond VaR.
    losing_usually  -- The same share over all scenarios.
FROM store.explanations;

-- The single trades that would cut one-day ES most.
CREATE VIEW hedges AS SELECT
    as_of,  -- The last date whose prices the forecast used.
    portfolio,  -- The portfolio's name.
    confidence,  -- The level of the ES.
    asset,  -- The asset to trade.
    trade,  -- As a fraction of net asset value; negative to sell.
    es_after,  -- The ES that would be left, as a fraction of net asset value.
    trade * nav AS trade_amount  -- The trade in the base currency.
FROM store.hedges JOIN main.portfolios USING (as_of, portfolio);

-- Why the headline's one-day VaR and ES have changed since the last report. The causes add up.
CREATE VIEW changes AS SELECT
    as_of,  -- The last date whose prices the forecast used.
    portfolio,  -- The portfolio's name.
    since,  -- The as-of date that it is compared with.
    confidence,  -- Confidence level, such as 0.99.
    cause,  -- revised data, positions, volatility, correlation, refit, add-on, or adjustment: house's own, and otherwise 0.
    var,  -- The change in VaR, as a fraction of net asset value.
    es,  -- The change in ES, in the same unit.
    var_amount,  -- The change in VaR in the base currency. That of net asset value is under positions.
    es_amount  -- The change in ES in the base currency.
FROM store.changes;

-- The whole change of the headline's one-day VaR and ES since the last report.
CREATE VIEW total_changes AS SELECT
    as_of,  -- The last date whose prices the forecast used.
    portfolio,  -- The portfolio's name.
    since,  -- The as-of date that it is compared with.
    confidence,  -- Confidence level, such as 0.99.
    sum(var ORDER BY cause) AS var,  -- The change in VaR, as a fraction of net asset value.
    sum(es ORDER BY cause) AS es,  -- The change in ES, in the same unit.
    sum(var_amount ORDER BY cause) AS var_amount,  -- The change in VaR in the base currency.
    sum(es_amount ORDER BY cause) AS es_amount  -- The change in ES in the base currency.
FROM store.changes GROUP BY ALL;

-- The trades that lead to an optimised portfolio's weights, on the days that were reported.
CREATE VIEW trades AS SELECT
    as_of,  -- The close at which the weights were chosen.
    portfolio,  -- The portfolio that would trade.
    target,  -- The optimised portfolio. If it is the same, it trades from start_from or its own drifted weights.
    asset,  -- The asset's name.
    weight_before,  -- Fraction of net asset value before the trade.
    weight_after,  -- The proposed weight.
    weight_after - weight_before AS trade,  -- Negative to sell.
    (weight_after - weight_before) * nav AS trade_amount,  -- The trade in the base currency.
    round((weight_after - weight_before) * nav / price, 6) AS quantity  -- In shares, at the close.
FROM store.trades JOIN main.portfolios USING (as_of, portfolio);

-- The day's positions under stress.
CREATE VIEW stress AS SELECT
    as_of,  -- The close at which the positions are held.
    portfolio,  -- The portfolio's name.
    stress.kind,  -- worst day, crisis, shock, or stressed es.
    name,  -- The crisis or shock.
    first_date,  -- The first day whose return counts; NULL for a shock.
    last_date,  -- The last such day.
    loss,  -- As a fraction of net asset value; negative for a gain. For stressed es, the one-day ES.
    loss * nav AS loss_amount,  -- The loss in the base currency.
    direct_loss,  -- For a shock: the loss on the shocked assets alone.
    proxied,  -- The share of gross exposure that had no prices then, and moved by its beta.
    worst_asset  -- The position that lost most.
FROM store.stress JOIN main.portfolios USING (as_of, portfolio);

-- How closely the headline's copula ties the desk's assets together, over a sample of their pairs.
CREATE VIEW dependence AS SELECT
    as_of,  -- The last date whose prices the forecast used.
    model,  -- The copula's name.
    correlation,  -- The average correlation of the next day's returns.
    tail_dependence  -- The chance that an asset has one of its worst 5% of days when another does.
FROM store.dependence;

-- Each limit on each day, as it was set when that day was first measured.
CREATE VIEW limits AS SELECT
    as_of,  -- The close at which it was measured.
    portfolio,  -- The portfolio's name.
    name,  -- The limit in words.
    measure,  -- var, es, relative-var or concentration.
    unit,  -- fraction (of net asset value, or of the benchmark's VaR), or money.
    subject,  -- For concentration: the largest asset or group.
    value,  -- What was measured; NULL if that was not possible.
    maximum,  -- The limit.
    value / maximum AS use,  -- The share of the limit that is used.
    CASE WHEN value IS NULL THEN 'unknown' WHEN round(value / maximum, 9) > 1 THEN 'red'
        WHEN round(value / maximum, 9) >= amber THEN 'amber' ELSE 'green'
    END AS status,  -- green, amber, red, or unknown.
    (as_of, portfolio) IN (
        SELECT (as_of, portfolio) FROM store.run_days
        QUALIFY as_of = max(as_of) OVER (PARTITION BY portfolio ORDER BY run_id)
    ) AS issued,  -- True if a run reported this day as its latest. False if backfilled or caught up on.
    coalesce(as_of >= first_night, false) AS live  -- True from the portfolio's first night on, missed nights included. False if backfilled.
FROM store.limits LEFT JOIN (
    SELECT portfolio, arg_min(as_of, run_id) AS first_night FROM store.run_days GROUP BY ALL
) USING (portfolio);
