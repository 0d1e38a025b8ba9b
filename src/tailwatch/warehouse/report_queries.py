"""What a portfolio's report reads: only rows known on its day.

Planning a query takes longer than running it. So most are asked once for a whole `$batch` of
portfolios, and their first column, `owner`, says whose report each row is for.
"""

THAT_DAY = "as_of = $as_of AND portfolio = $portfolio"
_OWN = "portfolio AS owner"
_BATCH = "list_contains($batch, portfolio)"
_DAY = f"as_of = $as_of AND {_BATCH}"
_LEVEL = f"{_DAY} AND confidence = $confidence"
_HELD = f"SELECT asset FROM weights WHERE {THAT_DAY}"
# With what its bonds, options and forwards are valued on.
_USED = f"""{_HELD} UNION ALL SELECT unnest([
        terms ->> 'underlying', 'spread:' || (terms ->> 'spread'),
        'volatility:' || (terms ->> 'volatility')
    ]) FROM valuations WHERE {THAT_DAY}"""
_CURVES = f"SELECT currency FROM store.curves WHERE {THAT_DAY} AND superseded_in IS NULL"
_IS_USED = f"""(asset IS NULL OR coalesce(asset IN ({_USED}), false)
    OR (starts_with(asset, 'curve:') AND split_part(asset, ':', 2) IN ({_CURVES})))"""
# Each owner with itself, and with its members to any depth.
_FAMILIES = "(SELECT unnest($owners) AS owner, unnest($relatives) AS portfolio)"
_PART = "weight, var, es, es_share, es_amount, stand_alone_es"
_CHANGE = "since, var, es, var_amount, es_amount"

BOOK = f"""SELECT {_OWN}, kind, description, nav, cash, back_cast_until
    FROM portfolios LEFT JOIN (
        SELECT portfolio, max(as_of) AS back_cast_until FROM portfolios
        WHERE as_of < $as_of AND back_cast GROUP BY portfolio
    ) USING (portfolio) WHERE {_DAY}"""

FORECASTS = f"""SELECT {_OWN}, model, horizon, confidence, var, es, var_amount, es_amount,
        fitted_on, var_error
    FROM forecasts WHERE {_DAY} ORDER BY model, horizon, confidence"""

# Latest first, as is TRENDS.
OUTCOMES = f"""SELECT {_OWN}, date, realised, var, breach FROM outcomes
    WHERE {_BATCH} AND model = $model AND horizon = $horizon
        AND confidence = $confidence AND date <= $as_of
    QUALIFY row_number() OVER (PARTITION BY portfolio ORDER BY date DESC) <= $n_days
    ORDER BY date DESC"""

VAR = f"SELECT {_OWN}, var FROM forecasts WHERE {_LEVEL} AND model = $model AND horizon = $horizon"

# Of its members, only the breaches.
CHECKS = f"""SELECT owner, * EXCLUDE (owner, portfolio), nullif(portfolio, owner) AS member FROM (
        SELECT portfolio, date, NULL AS "limit", 'fraction' AS unit, realised AS value,
            var AS maximum, if(breach, 'red', 'green') AS status
        FROM outcomes WHERE model = $model AND horizon = $horizon AND confidence = $confidence
        UNION ALL
        SELECT portfolio, as_of, name, unit, value, maximum, status FROM limits
    ) JOIN {_FAMILIES} USING (portfolio)
    WHERE date > $after AND date <= $as_of AND (member IS NULL OR status = 'red')
    ORDER BY date, member NULLS FIRST, "limit" NULLS FIRST"""

BACKTESTS = f"""SELECT {_OWN}, model, horizon, confidence, days, is_recent, breaches, expected,
        test, p_value, verdict, reason
    FROM backtests WHERE {_DAY} ORDER BY model, horizon, days, confidence, test"""

LEAGUE = f"""SELECT {_OWN}, model, days, rank, loss_difference, dm_p_value, in_mcs, passes,
        capital_saving
    FROM league WHERE {_DAY} AND horizon = 1 AND confidence = $confidence
        AND loss_difference IS NOT NULL
    ORDER BY rank, model"""

COUNTS = f"""SELECT {_OWN}, pnl, days, breaches_99, breaches_975, frtb_desk, ucits
    FROM regulatory_counts WHERE {_DAY} AND model = $model AND days > 0 ORDER BY pnl DESC"""

# Largest first, long or short.
HOLDINGS = f"""SELECT {_OWN}, asset, weight,
        max(value) FILTER (attribute = 'name') AS name,
        max(value) FILTER (attribute = 'sector') AS sector
    FROM weights LEFT JOIN assets USING (asset) WHERE {_DAY}
    GROUP BY portfolio, asset, weight ORDER BY round(abs(weight), 10) DESC, asset"""

# Gravest first. A finding about a holding warns for a week, and is listed for longer.
NOTICES = f"""SELECT DISTINCT * FROM (
        SELECT if({_IS_USED} OR kind LIKE '%-jump', severity, 'info') AS severity,
            kind, message, model, asset, nullif(portfolio, $portfolio) AS member
        FROM notices
        WHERE $as_of BETWEEN as_of AND until AND (portfolio IS NULL OR portfolio = $portfolio OR (
            list_contains($family::VARCHAR[], portfolio) AND notices.severity <> 'info'
            AND kind NOT IN ('late-prices', 'no-proposal')
        ))
        UNION ALL
        SELECT if($as_of <= until + 7, severity, 'info'), kind, detail, NULL, asset, NULL
        FROM data_issues
        WHERE $as_of BETWEEN known_on AND until + 90
            AND ({_IS_USED} OR asset IN (SELECT pair FROM rates))
    )
    ORDER BY severity <> 'error', severity <> 'warning', kind, asset, model, message, member"""

BASIS = f"""SELECT {_OWN}, * EXCLUDE (as_of, portfolio, confidence) FROM explanations
    WHERE {_LEVEL}"""

PARTS = f"""FROM (
        SELECT {_OWN}, 'asset' AS attribute, asset AS member, value AS name, {_PART},
            marginal_es, tail_return
        FROM contributions LEFT JOIN (FROM assets WHERE attribute = 'name') USING (asset)
        WHERE {_LEVEL}
        UNION ALL SELECT portfolio, attribute, member, NULL, {_PART}, NULL, NULL
        FROM group_contributions WHERE {_LEVEL}
    )
    ORDER BY attribute <> 'sector', attribute <> 'currency', attribute, es DESC, member"""

HEDGES = f"""SELECT {_OWN}, asset, trade, trade_amount, quantity, es_after FROM hedges
    WHERE {_LEVEL} ORDER BY es_after, asset"""

CAUSES = f"SELECT {_OWN}, cause, {_CHANGE} FROM changes WHERE {_LEVEL}"

CHANGE = f"SELECT {_OWN}, 'all' AS cause, {_CHANGE} FROM total_changes WHERE {_LEVEL}"

STRESS = f"""SELECT {_OWN}, * EXCLUDE (as_of, portfolio) FROM stress WHERE {_DAY}
    ORDER BY loss DESC, name"""

# Its members' too. Each has the breach that it is part of, as it stood then.
LIMITS = f"""SELECT owner, portfolio, name, unit, subject, value, maximum, use, status, since,
        cause, if(acknowledged_on <= $as_of, acknowledged_by, NULL) AS acknowledged_by,
        if(acknowledged_on <= $as_of, note, NULL) AS note
    FROM limits LEFT JOIN (
        FROM limit_events WHERE $as_of BETWEEN since AND coalesce(until, $as_of)
    ) USING (portfolio, name) JOIN {_FAMILIES} USING (portfolio)
    WHERE as_of = $as_of
    ORDER BY status <> 'red', status <> 'unknown', status <> 'amber', use DESC, name, portfolio"""

REMEDIES = f"""SELECT owner, * EXCLUDE (owner, as_of)
    FROM remedies JOIN {_FAMILIES} USING (portfolio) WHERE as_of = $as_of
    ORDER BY portfolio, name, abs(trade) DESC, asset"""

# The day's return of each of the family, beside its VaR.
RESULTS = f"""SELECT owner, portfolio, realised, var, breach, realised * nav AS amount
    FROM outcomes JOIN portfolios USING (as_of, portfolio) JOIN {_FAMILIES} USING (portfolio)
    WHERE date = $as_of AND model = $model AND horizon = 1 AND confidence = $confidence
    ORDER BY portfolio <> owner, portfolio"""

MEMBERS = """SELECT c.portfolio AS owner, member AS name, nav, es_amount, es_share,
        stand_alone_var_amount, stand_alone_es_amount, stand_alone_var_amount / nav AS var, light,
        sum(stand_alone_var_amount - var_amount) OVER (PARTITION BY c.portfolio) AS var_saved,
        sum(stand_alone_es_amount - es_amount) OVER (PARTITION BY c.portfolio) AS es_saved
    FROM member_contributions c JOIN portfolios p ON p.as_of = c.as_of AND p.portfolio = member
    LEFT JOIN (
        SELECT portfolio AS member, verdict AS light FROM backtests WHERE as_of = $as_of
            AND model = $model AND horizon = 1 AND confidence = $confidence AND is_recent
            AND test = 'traffic-light'
    ) USING (member)
    WHERE c.as_of = $as_of AND list_contains($batch, c.portfolio) AND confidence = $confidence
    ORDER BY es_amount DESC, name"""

EXPOSURE = f"""SELECT {_OWN}, * EXCLUDE (as_of, portfolio) FROM exposures
    WHERE {_DAY} AND long IS NOT NULL"""

GROUP_EXPOSURES = f"""SELECT {_OWN}, * EXCLUDE (as_of, portfolio) FROM group_exposures
    WHERE {_DAY} ORDER BY attribute DESC, gross DESC, member"""

LIQUIDITY = f"""SELECT {_OWN}, asset, weight, volume_share, days_to_sell FROM liquidity
    WHERE {_DAY} ORDER BY days_to_sell DESC, asset"""

POSITION_PNL = f"""SELECT {_OWN}, asset, amount, move FROM position_pnl
    WHERE date = $as_of AND {_BATCH} AND round(amount, 2) <> 0
    ORDER BY abs(amount) DESC, asset"""

DEALINGS = f"""SELECT {_OWN}, asset, trade, trade_amount, quantity FROM position_changes
    WHERE {_DAY} ORDER BY abs(trade) DESC, asset"""

POSITION_STRESS = f"""SELECT {_OWN}, kind, name, asset, move, loss FROM position_stress
    WHERE {_DAY} AND round(loss, 8) <> 0 ORDER BY kind, name, abs(loss) DESC, asset"""

REVERSE = f"""SELECT DISTINCT {_OWN}, name, loss, loss_amount, deviations FROM reverse_stress
    WHERE {_DAY} ORDER BY loss, name"""

HEALTH = f"""SELECT {_OWN}, model, test, count(*) FILTER (verdict <> 'not testable') AS tested,
        count(*) FILTER (verdict = 'reject') AS rejected,
        coalesce(list(coalesce(asset, 'the copula') ORDER BY asset) FILTER (unusual), []) AS unusual
    FROM model_health JOIN (
        SELECT DISTINCT portfolio, model, fitted_on FROM forecasts WHERE {_DAY}
    ) USING (model, fitted_on)
    GROUP BY portfolio, model, test HAVING tested > 0 ORDER BY model <> $model, model, test"""

TRENDS = f"""SELECT {_OWN}, as_of, volatility, correlation, tail_dependence FROM forecasts f
    LEFT JOIN (FROM dependence WHERE model = $copula) USING (as_of)
    WHERE {_BATCH} AND f.model = $model AND horizon = 1
        AND confidence = $confidence AND as_of <= $as_of
    QUALIFY row_number() OVER (PARTITION BY portfolio ORDER BY as_of DESC) <= $n_days
    ORDER BY as_of DESC"""

TRADES = f"""SELECT {_OWN}, target, target_es, asset, weight_before, weight_after, trade,
        trade_amount, quantity
    FROM trades LEFT JOIN (
        SELECT portfolio AS target, es AS target_es FROM forecasts
        WHERE as_of = $as_of AND model = $model AND horizon = 1 AND confidence = $confidence
    ) USING (target)
    WHERE {_DAY} ORDER BY target, round(abs(trade), 10) DESC, asset"""

TRADE_LISTS = f"""SELECT {_OWN}, target, turnover, cost, cost_amount, confidence, es_before,
        es_after
    FROM trade_lists WHERE {_DAY} ORDER BY target"""

WEALTH = f"""SELECT {_OWN}, date, max(wealth) FILTER (strategy = 'optimised') AS optimised,
        max(wealth) FILTER (strategy = 'equal') AS equal
    FROM track_records WHERE {_BATCH} AND date <= $as_of
    GROUP BY portfolio, date ORDER BY date"""

MEASURES = f"""SELECT {_OWN}, strategy, period, days, annual_return, max_drawdown, es, sharpe,
        sortino, omega, mppm, turnover
    FROM performance WHERE {_DAY} ORDER BY period, strategy DESC"""

FRONTIER = f"""SELECT {_OWN}, * EXCLUDE (as_of, portfolio) FROM frontiers WHERE {_DAY}
    ORDER BY point"""

ADD_ON = f"""SELECT {_OWN}, var, es FROM add_ons
    WHERE {_LEVEL} AND model = $model AND horizon = 1 AND scale > 1"""

INSTRUMENT_TOTALS = f"""SELECT {_OWN}, count(*) AS n_held, count(*) FILTER (is_quote) AS n_quoted,
        sum(abs(weight) * modified_duration) / sum(abs(weight) * sign(modified_duration))
            AS duration,
        sum(units * delta * spot) AS delta, sum(units * gamma * spot * spot / 100) AS gamma,
        sum(units * vega / 100) AS vega, sum(units * theta / 365) AS theta
    FROM (
        SELECT * REPLACE (is_quote <> 0 AS is_quote), weight * size / exposure AS units
        FROM store.valuations JOIN weights USING (as_of, portfolio, asset)
        WHERE {_DAY} AND superseded_in IS NULL
    ) GROUP BY portfolio"""

RISK_CLASSES = f"""SELECT owner, name, es, gain, amount
    FROM (SELECT {_OWN}, class AS name, es FROM class_contributions WHERE {_LEVEL}) FULL JOIN (
        SELECT {_OWN}, cause AS name, gain, amount FROM pnl_causes WHERE date = $as_of AND {_BATCH}
    ) USING (owner, name) WHERE greatest(abs(es), abs(gain)) > 1e-8
    ORDER BY strpos('shares rates credit currency volatility time quotes', name)"""

RUNGS = f"""SELECT {_OWN}, split_part(factor, ':', 2) AS currency, sum(loss) AS loss,
        CASE WHEN maturity <= 1 THEN 'up to 1 year' WHEN maturity <= 3 THEN '1 to 3 years'
            WHEN maturity <= 7 THEN '3 to 7 years' WHEN maturity <= 15 THEN '7 to 15 years'
            ELSE 'over 15 years' END AS maturities
    FROM curve_risk WHERE {_DAY} AND abs(loss) > 1e-10
    GROUP BY ALL ORDER BY currency, min(maturity)"""

GRID = f"""SELECT {_OWN}, spot_move, volatility_move, gain FROM spot_volatility_grid WHERE {_DAY}
    ORDER BY ALL"""

_DAILY = {
    "Risk": "forecasts",
    "Members": "member_contributions",
    "Limits": "limits",
    "Remedies": "remedies",
    "Holdings": "holdings",
    "Exposures": "exposures",
    "Exposures by group": "group_exposures",
    "Days to sell": "liquidity",
    "Bought and sold": "position_changes",
    "Contributions": "contributions",
    "Contributions by group": "group_contributions",
    "Changes": "changes",
    "Hedges": "hedges",
    "Stress": "stress",
    "Reverse stress": "reverse_stress",
    "Proposed trades": "trades",
    "Valuations": "valuations",
    "Risk by class": "class_contributions",
    "DV01": "curve_risk",
    "Spot and volatility": "spot_volatility_grid",
}
# The workbook, by the name of each sheet.
SHEETS = {
    **{
        name: f"SELECT {_OWN}, * FROM {view} WHERE {_DAY} ORDER BY ALL"
        for name, view in _DAILY.items()
    },
    "Profit and loss": f"""SELECT owner, position_pnl.* FROM position_pnl
        JOIN {_FAMILIES} USING (portfolio) WHERE date = $as_of ORDER BY ALL""",
    "Stress by position": f"""SELECT {_OWN}, * FROM position_stress
        WHERE {_DAY} AND kind <> 'crisis' ORDER BY ALL""",
    "Limit log": f"""SELECT owner, limit_events.* FROM limit_events
        JOIN {_FAMILIES} USING (portfolio) WHERE since <= $as_of ORDER BY ALL""",
    "Notices": NOTICES,
}
