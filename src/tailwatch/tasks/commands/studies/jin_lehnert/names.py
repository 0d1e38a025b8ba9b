"""The study's models, in the groups that its tables and claims compare."""

GROUPED = ("jl-deco-grouped-t", "jl-dcc-grouped-t")
GIVEN_T = {"deco": "jl-deco-t-var", "dcc": "jl-dcc-t-var"}
SHOCKS = ("jl-deco-normal-shocks", "jl-dcc-normal-shocks", "jl-deco-t-shocks", "jl-dcc-t-shocks")
PORTFOLIO_T = ("jl-deco-portfolio-t", "jl-dcc-portfolio-t")
CONSTANT = ("jl-equal-gaussian", "jl-constant-gaussian", "jl-equal-t", "jl-constant-t")
DECO, DCC = ("jl-deco-gaussian", "jl-deco-t"), ("jl-dcc-gaussian", "jl-dcc-t")
DYNAMIC = ("jl-deco-gaussian", "jl-dcc-gaussian", "jl-deco-t", "jl-dcc-t")
# Each is a model and its rival.
T_OVER_GAUSSIAN = (("jl-deco-t", "jl-deco-gaussian"), ("jl-dcc-t", "jl-dcc-gaussian"))
DCC_OVER_DECO = tuple(zip(DCC, DECO, strict=True))
FINER_OVER_T = (
    ("jl-deco-grouped-t", "jl-deco-t"),
    ("jl-dcc-grouped-t", "jl-dcc-t"),
    ("jl-deco-moving-t", "jl-deco-t"),
)
LEVELS = (0.9, 0.95, 0.99, 0.995)
FAR = LEVELS[2:]
