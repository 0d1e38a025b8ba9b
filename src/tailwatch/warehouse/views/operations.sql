-- Every run that published the warehouse.
CREATE VIEW runs AS SELECT
    run_id,  -- Runs are numbered from 1.
    started_at,  -- When it began, in UTC.
    finished_at,  -- When it published the warehouse, in UTC.
    as_of,  -- The last date that it forecast from.
    status,  -- ok, or partial if a portfolio or model failed: see the notices.
    version,  -- The version of Tailwatch.
    settings_hash,  -- Changes when the settings do.
    input_hash,  -- Changes when any input file does.
    (SELECT map(list(step ORDER BY rowid), list(round(seconds, 3) ORDER BY rowid))
        FROM store.steps s WHERE s.run_id = runs.run_id
    ) AS step_seconds  -- Each step's time. Rendering and mail follow publishing, so the next run adds them.
FROM store.runs;

-- Every fallback, warning and fault. A report shows those that hold on its day.
CREATE VIEW notices AS SELECT
    as_of,  -- The first as-of date on which it holds.
    until,  -- The last as-of date on which it holds.
    portfolio,  -- The portfolio concerned; NULL for all.
    model,  -- The model concerned; NULL for all.
    asset,  -- The asset concerned, if it is about one.
    kind,  -- A short, stable name for what happened.
    severity,  -- info, warning or error.
    message  -- What happened, in words.
FROM store.notices WHERE superseded_in IS NULL;
