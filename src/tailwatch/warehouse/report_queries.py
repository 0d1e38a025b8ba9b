"""What a portfolio's report reads: only rows known on its day."""

THAT_DAY = "as_of = $as_of AND portfolio = $portfolio"
_THAT_LEVEL = f"{THAT_DAY} AND confidence = $confidence"
_HELD = f"SELECT asset FROM weights WHERE {THAT_DAY}"
# With what its bonds, options and forwards are valued on.
_USED = f"""{_HELD} UNION ALL SELECT unnest([
        terms ->> 'underlying', 'spread:' || (terms ->> 'spread'),
        'volatility:' || (terms ->> 'volatility')
    ]) FROM valuations WHERE {THAT_DAY}"""
_CURVES = f"SELECT currency FROM store.curves WHERE {THAT_DAY} AND superseded_in IS NULL"
_IS_USED = f"""(asset IS NULL OR coalesce(asset IN ({_USED}), false)
    OR (starts_with(asset, 'curve:') AND split_part(asset, ':', 2) IN ({_CURVES})))"""
# The portfolio, and its members to any depth.
_FAMILY = "(portfolio = $portfolio OR list_contains($family::VARCHAR[], portfolio))"
_PART = "weight, var, es, es_share, es_amount, stand_alone_es"
_CHANGE = "since, var, es, var_amount, es_amount"

BOOK = f"""SELECT kind, description, nav, cash, (
        SELECT max(as_of) FROM portfolios
        WHERE portfolio = $portfolio AND as_of < $as_of AND back_cast
    ) AS back_cast_until
    FROM portfolios WHERE {THAT_DAY}"""

FORECASTS = f"""SELECT model, horizon, confidence, var, es, var_amount, es_amount, fitted_on,
        var_error
    FROM forecasts WHERE {THAT_DAY} ORDER BY model, horizon, confidence"""

# Latest first, as is TRENDS.
OUTCOMES = """SELECT date, realised, var, breach FROM outcomes
    WHERE portfolio = $portfolio AND model = $model AND horizon = $horizon
        AND confidence = $confidence AND date <= $as_of
    ORDER BY date DESC LIMIT $n_days"""

VAR = f"SELECT var FROM forecasts WHERE {_THAT_LEVEL} AND model = $model AND horizon = $horizon"

# Of its members, only the breaches.
CHECKS = f"""SELECT * EXCLUDE portfolio, nullif(portfolio, $portfolio) AS member FROM (
        SELECT portfolio, date, NULL AS "limit", 'fraction' AS unit, realised AS value,
            var AS maximum, if(breach, 'red', 'green') AS status
        FROM outcomes WHERE model = $model AND horizon = $horizon AND confidence = $confidence
        UNION ALL
        SELECT portfolio, as_of, name, unit, value, maximum, status FROM limits
    ) WHERE date > $after AND date <= $as_of AND {_FAMILY} AND (member IS NULL OR status = 'red')
    ORDER BY date, member NULLS FIRST, "limit" NULLS FIRST"""

BACKTESTS = f"""SELECT model, horizon, confidence, days, is_recent, breaches, expected, test,
        p_value, verdict, reason
    FROM backtests WHERE {THAT_DAY} ORDER BY model, horizon, days, confidence, test"""

LEAGUE = f"""SELECT model, days, rank, loss_difference, dm_p_value, in_mcs, passes,
        capital_saving
    FROM league WHERE {THAT_DAY} AND horizon = 1 AND confidence = $confidence
        AND loss_difference IS NOT NULL
    ORDER BY rank, model"""

COUNTS = f"""SELECT pnl, days, breaches_99, breaches_975, frtb_desk, ucits FROM regulatory_counts
    WHERE {THAT_DAY} AND model = $model AND days > 0 ORDER BY pnl DESC"""

# Largest first, long or short.
HOLDINGS = f"""SELECT asset, weight,
        max(value) FILTER (attribute = 'name') AS name,
        max(value) FILTER (attribute = 'sector') AS sector
    FROM weights LEFT JOIN assets USING (asset) WHERE {THAT_DAY}
    GROUP BY asset, weight ORDER BY round(abs(weight), 10) DESC, asset"""

# Gravest first. A finding about a holding warns for a week, and is listed for longer.
NOTICES = f"""SELECT DISTINCT * FROM (
        SELECT if({_IS_USED} OR kind LIKE '%-jump', severity, 'info') AS severity,
            kind, message, model, asset, nullif(portfolio, $portfolio) AS member
        FROM notices
        WHERE $as_of BETWEEN as_of AND until AND (portfolio IS NULL OR portfolio = $portfolio OR (
            {_FAMILY} AND notices.severity <> 'info' AND kind NOT IN ('late-prices', 'no-proposal')
        ))
        UNION ALL
        SELECT if($as_of <= until + 7, severity, 'info'), kind, detail, NULL, asset, NULL
        FROM data_issues
        WHERE $as_of BETWEEN known_on AND until + 90
            AND ({_IS_USED} OR asset IN (SELECT pair FROM rates))
    )
    ORDER BY severity <> 'error', severity <> 'warning', kind, asset, model, message, member"""

BASIS = f"SELECT * EXCLUDE (as_of, portfolio, confidence) FROM explanations WHERE {_THAT_LEVEL}"

PARTS = f"""FROM (
        SELECT 'asset' AS attribute, asset AS member, value AS name, {_PART}, marginal_es,
            tail_return
        FROM contributions LEFT JOIN (FROM assets WHERE attribute = 'name') USING (asset)
        WHERE {_THAT_LEVEL}
        UNION ALL SELECT attribute, member, NULL, {_PART}, NULL, NULL
        FROM group_contributions WHERE {_THAT_LEVEL}
    )
    ORDER BY attribute <> 'sector', attribute <> 'currency', attribute, es DESC, member"""

HEDGES = f"""SELECT asset, trade, trade_amount, quantity, es_after FROM hedges WHERE {_THAT_LEVEL}
    ORDER BY es_after, asset"""

CAUSES = f"SELECT cause, {_CHANGE} FROM changes WHERE {_THAT_LEVEL}"

CHANGE = f"SELECT 'all' AS cause, {_CHANGE} FROM total_changes WHERE {_THAT_LEVEL}"

STRESS = f"""SELECT * EXCLUDE (as_of, portfolio) FROM stress WHERE {THAT_DAY}
    ORDER BY loss DESC, name"""

# Its members' too. Each has the breach that it is part of, as it stood then.
LIMITS = f"""SELECT portfolio, name, unit, subject, value, maximum, use, status, since, cause,
        if(acknowledged_on <= $as_of, acknowledged_by, NULL) AS acknowledged_by,
        if(acknowledged_on <= $as_of, note, NULL) AS note
    FROM limits LEFT JOIN (
        FROM limit_events WHERE $as_of BETWEEN since AND coalesce(until, $as_of)
    ) USING (portfolio, name)
    WHERE as_of = $as_of AND {_FAMILY}
    ORDER BY status <> 'red', status <> 'unknown', status <> 'amber', use DESC, name, portfolio"""

REMEDIES = f"""SELECT * EXCLUDE as_of FROM remedies WHERE as_of = $as_of AND {_FAMILY}
    ORDER BY portfolio, name, abs(trade) DESC, asset"""

# The day's return of each of the family, beside its VaR.
RESULTS = f"""SELECT portfolio, realised, var, breach, realised * nav AS amount
    FROM outcomes JOIN portfolios USING (as_of, portfolio)
    WHERE date = $as_of AND {_FAMILY} AND model = $model AND horizon = 1
        AND confidence = $confidence
    ORDER BY portfolio <> $portfolio, portfolio"""

MEMBERS = """SELECT member AS name, nav, es_amount, es_share, stand_alone_var_amount,
        stand_alone_es_amount, stand_alone_var_amount / nav AS var, light,
        sum(stand_alone_var_amount - var_amount) OVER () AS var_saved,
        sum(stand_alone_es_amount - es_amount) OVER () AS es_saved
    FROM member_contributions c JOIN portfolios p ON p.as_of = c.as_of AND p.portfolio = member
    LEFT JOIN (
        SELECT portfolio AS member, verdict AS light FROM backtests WHERE as_of = $as_of
            AND model = $model AND horizon = 1 AND confidence = $confidence AND is_recent
            AND test = 'traffic-light'
    ) USING (member)
    WHERE c.as_of = $as_of AND c.portfolio = $portfolio AND confidence = $confidence
    ORDER BY es_amount DESC, name"""

EXPOSURE = f"""SELECT * EXCLUDE (as_of, portfolio) FROM exposures
    WHERE {THAT_DAY} AND long IS NOT NULL"""

GROUP_EXPOSURES = f"""SELECT * EXCLUDE (as_of, portfolio) FROM group_exposures WHERE {THAT_DAY}
    ORDER BY attribute DESC, gross DESC, member"""

LIQUIDITY = f"""SELECT asset, weight, volume_share, days_to_sell FROM liquidity WHERE {THAT_DAY}
    ORDER BY days_to_sell DESC, asset"""

POSITION_PNL = """SELECT asset, amount, move FROM position_pnl
    WHERE date = $as_of AND portfolio = $portfolio AND round(amount, 2) <> 0
    ORDER BY abs(amount) DESC, asset"""

DEALINGS = f"""SELECT asset, trade, trade_amount, quantity FROM position_changes WHERE {THAT_DAY}
    ORDER BY abs(trade) DESC, asset"""

POSITION_STRESS = f"""SELECT kind, name, asset, move, loss FROM position_stress
    WHERE {THAT_DAY} AND round(loss, 8) <> 0 ORDER BY kind, name, abs(loss) DESC, asset"""

REVERSE = f"""SELECT DISTINCT name, loss, loss_amount, deviations FROM reverse_stress
    WHERE {THAT_DAY} ORDER BY loss, name"""

HEALTH = f"""SELECT model, test, count(*) FILTER (verdict <> 'not testable') AS tested,
        count(*) FILTER (verdict = 'reject') AS rejected,
        coalesce(list(coalesce(asset, 'the copula') ORDER BY asset) FILTER (unusual), []) AS unusual
    FROM model_health SEMI JOIN (FROM forecasts WHERE {THAT_DAY}) USING (model, fitted_on)
    GROUP BY model, test HAVING tested > 0 ORDER BY model <> $model, model, test"""

TRENDS = """SELECT as_of, volatility, correlation, tail_dependence FROM forecasts f
    LEFT JOIN (FROM dependence WHERE model = $copula) USING (as_of)
    WHERE portfolio = $portfolio AND f.model = $model AND horizon = 1
        AND confidence = $confidence AND as_of <= $as_of
    ORDER BY as_of DESC LIMIT $n_days"""

TRADES = f"""SELECT target, target_es, asset, weight_before, weight_after, trade, trade_amount,
        quantity
    FROM trades LEFT JOIN (
        SELECT portfolio AS target, es AS target_es FROM forecasts
        WHERE as_of = $as_of AND model = $model AND horizon = 1 AND confidence = $confidence
    ) USING (target)
    WHERE {THAT_DAY} ORDER BY target, round(abs(trade), 10) DESC, asset"""

TRADE_LISTS = f"""SELECT target, turnover, cost, cost_amount, confidence, es_before, es_after
    FROM trade_lists WHERE {THAT_DAY} ORDER BY target"""

WEALTH = """SELECT date, max(wealth) FILTER (strategy = 'optimised') AS optimised,
        max(wealth) FILTER (strategy = 'equal') AS equal
    FROM track_records WHERE portfolio = $portfolio AND date <= $as_of
    GROUP BY date ORDER BY date"""

MEASURES = f"""SELECT strategy, period, days, annual_return, max_drawdown, es, sharpe, sortino,
        omega, mppm, turnover
    FROM performance WHERE {THAT_DAY} ORDER BY period, strategy DESC"""

FRONTIER = f"SELECT * EXCLUDE (as_of, portfolio) FROM frontiers WHERE {THAT_DAY} ORDER BY point"

ADD_ON = f"""SELECT var, es FROM add_ons
    WHERE {_THAT_LEVEL} AND model = $model AND horizon = 1 AND scale > 1"""

INSTRUMENT_TOTALS = f"""SELECT count(*) AS n_held, count(*) FILTER (is_quote) AS n_quoted,
        sum(abs(weight) * modified_duration) / sum(abs(weight) * sign(modified_duration))
            AS duration,
        sum(units * delta * spot) AS delta, sum(units * gamma * spot * spot / 100) AS gamma,
        sum(units * vega / 100) AS vega, sum(units * theta / 365) AS theta
    FROM (
        SELECT * REPLACE (is_quote <> 0 AS is_quote), weight * size / exposure AS units
        FROM store.valuations JOIN weights USING (as_of, portfolio, asset)
        WHERE {THAT_DAY} AND superseded_in IS NULL
    )"""

RISK_CLASSES = f"""SELECT name, es, gain, amount
    FROM (SELECT class AS name, es FROM class_contributions WHERE {_THAT_LEVEL}) FULL JOIN (
        SELECT cause AS name, gain, amount FROM pnl_causes
        WHERE date = $as_of AND portfolio = $portfolio
    ) USING (name) WHERE greatest(abs(es), abs(gain)) > 1e-8
    ORDER BY strpos('shares rates credit currency volatility time quotes', name)"""

RUNGS = f"""SELECT split_part(factor, ':', 2) AS currency, sum(loss) AS loss,
        CASE WHEN maturity <= 1 THEN 'up to 1 year' WHEN maturity <= 3 THEN '1 to 3 years'
            WHEN maturity <= 7 THEN '3 to 7 years' WHEN maturity <= 15 THEN '7 to 15 years'
            ELSE 'over 15 years' END AS maturities
    FROM curve_risk WHERE {THAT_DAY} AND abs(loss) > 1e-10
    GROUP BY ALL ORDER BY currency, min(maturity)"""

GRID = f"""SELECT spot_move, volatility_move, gain FROM spot_volatility_grid WHERE {THAT_DAY}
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
SHEETS = {name: f"FROM {view} WHERE {THAT_DAY} ORDER BY ALL" for name, view in _DAILY.items()} | {
    "Profit and loss": f"FROM position_pnl WHERE date = $as_of AND {_FAMILY} ORDER BY ALL",
    "Stress by position": f"""FROM position_stress WHERE {THAT_DAY} AND kind <> 'crisis'
        ORDER BY ALL""",
    "Limit log": f"FROM limit_events WHERE since <= $as_of AND {_FAMILY} ORDER BY ALL",
    "Notices": NOTICES,
}
