"""What the figures suggest for the choice of model, in words."""

from tailwatch.reports.explore.facts import Finding
from tailwatch.reports.formats import listing, number, percent
from tailwatch.riskmodels.dependence.examination import FAR, Examination
from tailwatch.riskmodels.dependence.ranking import Candidate, Ranking
from tailwatch.tasks.commands.explore.sample import Sample

CLEAR = 6.0  # a gap in BIC that Kass and Raftery call strong evidence
FOR_MANY = ("constant-gaussian", "constant-t", "dcc-gaussian", "dcc-t")  # each pair on its own
_TESTS_OF_CHANGE = ("a break at any date", "clustering", "change about the medians")


def corner_names(sample: Sample, found: Examination) -> tuple[str, str]:
    """Each completes "when ..."."""
    first, second = sample.names
    if found.is_opposed:
        return f"{first} falls and {second} rises", f"{first} rises and {second} falls"
    return "both fall", "both rise"


def advise(sample: Sample, found: Examination) -> list[Finding]:
    advice = [_change(found), _extremes(found), _symmetry(sample, found), _choice(found.ranking)]
    if sample.is_out_of_step:
        text = "No copula mends closes that are hours apart. Set data.synchronise and look again."
        advice.insert(0, Finding("First put the closes in step.", text))
    return advice


def _change(found: Examination) -> Finding:
    moving, fixed = (
        next(each for each in found.ranking.candidates if each.moves == moves)
        for moves in (True, False)
    )
    fit, gain = _compared(moving, fixed), fixed.bic - moving.bic
    tests = zip(_TESTS_OF_CHANGE, found.tests_of_change, strict=True)
    rejecting = [name for name, rejects in tests if rejects]
    if rejecting:
        evidence = f"Constancy is rejected at 1% in testing for {listing(rejecting)}."
    else:
        evidence = "None of the three main tests rejects constancy at 1%."
    if gain > CLEAR:
        title = "The dependence moves." if rejecting else "The dependence may move."
        return Finding(title, f"{evidence} {fit} Prefer a moving correlation.")
    if rejecting:
        remedy = "A shorter estimation.window may serve as well as a moving correlation."
        return Finding("The dependence has changed.", f"{evidence} {fit} {remedy}")
    return Finding(
        "No clear sign that the dependence moves.",
        f"{evidence} {fit} These days make no strong case for a moving correlation.",
    )


def _extremes(found: Examination) -> Finding:
    student, gaussian = (
        _best(found.ranking, (f"constant-{family}", f"dcc-{family}"))
        for family in ("t", "gaussian")
    )
    text = (
        f"Of the worst 5% of days of one, {percent(found.joint_falls, 0)} were among the other's "
        f"too; a Gaussian copula gives {percent(found.gaussian_joint_falls, 0)}. "
    )
    if found.is_opposed:
        lower, upper = (percent(each, 0) for each in found.quantiles.observed[:, FAR])
        text += (
            f"Opposite extremes came together {lower} and {upper} of the time, against "
            f"{percent(found.gaussian[0, FAR], 0)}. "
        )
    text += _compared(student, gaussian)
    if gaussian.bic - student.bic > CLEAR:
        return Finding("Extremes come together.", f"{text} Prefer a t copula to a Gaussian one.")
    return Finding("No clear case for a t copula over a Gaussian one.", text)


def _symmetry(sample: Sample, found: Examination) -> Finding:
    corners, ranking = found.closer_corners, found.ranking
    fit = _compared(
        _best(ranking, ("constant-skew-t", "gas-skew-t")), _best(ranking, ("constant-t", "gas-t"))
    )
    if not corners:
        if found.threshold_symmetry.p_value is None and found.quantile_symmetry.p_value is None:
            return Finding("Symmetry could not be tested.", f"The corners have too few days. {fit}")
        return Finding("No clear asymmetry.", f"No test rejects symmetry at 2.5%. {fit}")
    if len(corners) > 1:
        text = "Both tests reject symmetry at 2.5%, but they point to opposite corners."
        return Finding("The corners differ.", f"{text} {fit}")
    (corner,) = corners
    text = "Symmetry is rejected at 2.5%."
    if corner == 0 and not found.is_opposed:
        text += " A symmetric copula will tend to understate the losses of a book long in both."
    fit += " Try gas-skew-t beside a symmetric model."
    return Finding(f"They are closest when {corner_names(sample, found)[corner]}.", f"{text} {fit}")


def _choice(ranking: Ranking) -> Finding:
    best, for_many = ranking.candidates[0], _best(ranking, FOR_MANY)
    text = "It fits this pair best"
    if close := [each.preset for each in ranking.candidates[1:] if each.bic - best.bic <= CLEAR]:
        text += f", though too narrowly to rule out {listing(close)}"
    if best == for_many:
        text += ", and it takes any number of assets."
    else:
        text += (
            ". Of the presets that give each pair of a large book its own correlation, the best "
            f"here is {for_many.preset}, {number(for_many.bic - best.bic, 1)} behind in BIC."
        )
    return Finding(
        f"Try {best.preset}.",
        f"{text} A good fit to past days is not yet a good forecast: add it to models.run, and "
        "compare the backtests before making it the headline.",
    )


def _best(ranking: Ranking, presets: tuple[str, ...]) -> Candidate:
    return next(each for each in ranking.candidates if each.preset in presets)


def _compared(one: Candidate, other: Candidate) -> str:
    better, worse = sorted((one, other), key=lambda each: each.bic)
    gap = worse.bic - better.bic
    lead = f"{'only ' if gap <= CLEAR else ''}{number(gap, 1)}"
    return f"In BIC, {better.preset} leads {worse.preset} by {lead}."
