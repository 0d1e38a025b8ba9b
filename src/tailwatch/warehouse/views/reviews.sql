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

-- The rows of contributions, added up by each column of the assets file.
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
    es_factor,  -- The same for ES. It also scales stand-alone risk.
    stand_alone_es,  -- The sum of the positions' stand-alone ES.
    diversification,  -- That sum less the portfolio's ES, as a fraction of net asset value.
    losing_in_tail,  -- The mean share of positions that lose in a scenario beyond VaR.
    losing_usually  -- The same share over all scenarios.
FROM store.explanations;

-- The single trades that would cut one-day ES most, within the portfolio's limits.
CREATE VIEW hedges AS SELECT
    as_of,  -- The last date whose prices the forecast used.
    portfolio,  -- The portfolio's name.
    confidence,  -- The level of the ES.
    asset,  -- The asset to trade.
    trade,  -- As a fraction of net asset value; negative to sell.
    es_after,  -- The ES that would be left, as what-if gives it.
    trade * nav AS trade_amount,  -- The trade in the base currency.
    quantity  -- In whole shares or contracts; NULL if not known.
FROM store.hedges JOIN main.portfolios USING (as_of, portfolio);

-- Why the headline's one-day VaR and ES have changed since the last report. The causes add up.
CREATE VIEW changes AS SELECT
    as_of,  -- The last date whose prices the forecast used.
    portfolio,  -- The portfolio's name.
    since,  -- The as-of date that it is compared with.
    confidence,  -- Confidence level, such as 0.99.
    cause,  -- revised data, positions, volatility, correlation, refit, add-on, or adjustment: the rest, under a headline with no scenarios such as house.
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

-- The trades that lead to an optimised portfolio's weights, on the days that were reported. They are
-- in whole shares where those are known, and tiny ones are left out.
CREATE VIEW trades AS SELECT
    as_of,  -- The close at which the weights were chosen.
    portfolio,  -- The portfolio that would trade.
    target,  -- The optimised portfolio. If it is the same, it trades from start_from or its own drifted weights.
    asset,  -- The asset's name.
    weight_before,  -- Fraction of net asset value before the trade.
    weight_after,  -- The proposed weight.
    coalesce(shares * price / nav, weight_after - weight_before) AS trade,  -- Negative to sell.
    trade * nav AS trade_amount,  -- The trade in the base currency.
    shares AS quantity  -- In shares or contracts, at the close.
FROM (
    SELECT *, trunc(round((weight_after - weight_before) * nav / price, 6)) AS shares
    FROM store.trades JOIN main.portfolios USING (as_of, portfolio)
);

-- The day's positions under stress.
CREATE VIEW stress AS SELECT
    as_of,  -- The close at which the positions are held.
    portfolio,  -- The portfolio's name.
    stress.kind,  -- worst day, crisis, period (of the user's dates), shock, or stressed es.
    name,  -- The crisis, period or shock.
    first_date,  -- The first day whose return counts; NULL for a shock.
    last_date,  -- The last such day.
    loss,  -- As a fraction of net asset value; negative for a gain. For stressed es, the one-day ES.
    loss * nav AS loss_amount,  -- The loss in the base currency.
    direct_loss,  -- For a shock: the loss if all that is not shocked stays flat.
    proxied,  -- The share of gross exposure that had no prices then, and moved by its beta.
    worst_asset,  -- The position that lost most.
    others,  -- For a shock: flat, or follow, and then loss includes the other factors' moves.
    direct_loss * nav AS direct_loss_amount  -- The direct loss in the base currency.
FROM store.stress JOIN main.portfolios USING (as_of, portfolio);

-- Each position's part of the losses in stress and in reverse_stress. The parts add up.
CREATE VIEW position_stress AS SELECT
    as_of,  -- The close at which the positions are held.
    portfolio,  -- The portfolio's name.
    s.kind,  -- crisis, period, shock or reverse.
    name,  -- The stress test's name.
    asset,  -- The position's name.
    move,  -- The asset's own return in the base currency.
    loss,  -- As a fraction of net asset value; negative for a gain.
    loss * nav AS loss_amount,  -- The loss in the base currency.
    direct_loss  -- For a shock: the loss if all that is not shocked stays flat.
FROM store.position_stress s JOIN main.portfolios USING (as_of, portfolio);

-- The most likely moves that would lose a given amount. A loss that no move brings has no rows.
CREATE VIEW reverse_stress AS SELECT
    as_of,  -- The close at which the positions are held.
    portfolio,  -- The portfolio's name.
    name,  -- The stress test's name.
    loss,  -- The given loss, as a fraction of net asset value.
    loss * nav AS loss_amount,  -- The same in the base currency.
    deviations,  -- How far the moves are from none, in standard deviations of one day.
    factor,  -- A risk factor on which the portfolio depends.
    move  -- Its return; for a curve or a spread, e to the power of its change, less 1.
FROM store.reverse_stress JOIN main.portfolios USING (as_of, portfolio);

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
    measure,  -- As in the settings, such as var, concentration, gross or stress.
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

-- Each unbroken run of days over a limit. Back-cast days, on which the positions may not have been
-- held, do not count, and a day on which the limit could not be measured ends no run.
CREATE VIEW limit_events AS SELECT
    e.portfolio,  -- The portfolio's name.
    e.name,  -- The limit in words.
    since,  -- The first day over it.
    if(last < latest, last, NULL) AS until,  -- The last day over it; NULL while the breach goes on.
    cause,  -- market; trade, if the positions of the day before would have been inside; limit, if that was lowered; NULL if not known.
    acknowledged_by,  -- Who last acknowledged it; NULL if nobody has.
    note,  -- Their note.
    acknowledged_at,  -- When, in UTC.
    a.as_of AS acknowledged_on,  -- The latest day of the breach at that time.
    days,  -- The number of days over the limit.
    highest_use  -- The highest share of the limit that was used.
FROM (
    SELECT portfolio, name, min(as_of) AS since, max(as_of) AS last, count(*) AS days,
        max(use) AS highest_use, first(cause ORDER BY as_of) AS cause,
        coalesce(max(next), if(max(listed) < max(measured), max(measured), NULL), max(as_of)) AS latest
    FROM (
        SELECT l.*, cause,
            count(*) FILTER (status IN ('green', 'amber')) OVER days AS n_inside,
            min(as_of) FILTER (status IN ('green', 'amber')) OVER (days ROWS BETWEEN CURRENT ROW AND UNBOUNDED FOLLOWING) AS next,
            max(as_of) OVER (PARTITION BY portfolio, name) AS listed, measured
        FROM main.limits l JOIN store.limits USING (as_of, portfolio, name) JOIN (
            SELECT as_of, portfolio, back_cast, max(as_of) OVER (PARTITION BY portfolio) AS measured
            FROM main.portfolios
        ) USING (as_of, portfolio)
        WHERE live OR NOT back_cast WINDOW days AS (PARTITION BY portfolio, name ORDER BY as_of)
    ) WHERE status = 'red' GROUP BY portfolio, name, n_inside
) e LEFT JOIN store.acknowledgements a
    ON a.portfolio = e.portfolio AND a.name = e.name AND a.as_of BETWEEN since AND last
QUALIFY row_number() OVER (PARTITION BY e.portfolio, e.name, since ORDER BY acknowledged_at DESC) = 1;

-- For each limit that is breached on a reported day, trades that together would bring it back.
CREATE VIEW remedies AS SELECT
    as_of,  -- The close at which the limit is breached.
    portfolio,  -- The portfolio's name.
    name,  -- The limit in words.
    asset,  -- The asset to trade.
    trade,  -- As a fraction of net asset value; negative to sell.
    trade * nav AS trade_amount,  -- The trade in the base currency.
    quantity,  -- In whole shares or contracts; NULL if not known.
    use_after,  -- The share of the limit that is used after all of them, as what-if gives it.
    breaks  -- The other limits that they would break; NULL if none.
FROM store.remedies JOIN main.portfolios USING (as_of, portfolio);
