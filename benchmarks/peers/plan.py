"""What is run: hubs, horizons, tools and limits."""

from attrs import frozen

YEAR = 8760
WINDOWS = "hubdsl"
WHOLE = "hubdsl, whole program"
PEERS = ("PyPSA", "oemof.solph", "Calliope")
TOOLS = (WINDOWS, WHOLE, *PEERS)
# Where HiGHS takes nearly all the time, only the peer that builds a year quickest runs by default.
ONE_PEER = (WINDOWS, WHOLE, "PyPSA")


@frozen
class Case:
    """A hub on a horizon. `gap` is None for a linear program, and `data` a function of benchmarks.series."""

    title: str
    hub: str
    steps: int
    data: str = "synthetic"
    gap: float | None = None
    tools: tuple[str, ...] = TOOLS
    long_runs: tuple[str, ...] = ()  # tools that get the long cap
    methods: tuple[str, ...] = ("simplex", "hipo")  # of HiGHS; a peer tries each, and the quickest counts


def _growth(kind: str, gap: float | None) -> tuple[Case, ...]:
    return tuple(
        Case(
            f"District {kind}, {length}",
            f"district_{kind.lower()}",
            years * YEAR,
            gap=gap,
            tools=(WINDOWS,),
            long_runs=(WINDOWS,),
        )
        for years, length in ((1, "one synthetic year"), (10, "ten synthetic years"))
    )


PARTS: dict[str, tuple[Case, ...]] = {
    "day": (Case("District LP, one day", "district_lp", 24, "district"),),
    "year": (Case("District LP, one year", "district_lp", YEAR, "district"),),
    "hydrogen": (Case("Seasonal hydrogen storage, one year", "hydrogen", YEAR),),
    "shifting": (Case("Shiftable load under an emission cap, one year", "shifting", YEAR),),
    "sizing": (Case("Sizing, one year", "sizing", YEAR, tools=ONE_PEER, methods=("hipo", "ipx", "simplex")),),
    # Runs that stop at a cap agree only loosely, so these two prove that the MILPs are the same.
    "short": (
        Case("District MILP, two days", "district_milp", 48, "district", gap=1e-6),
        Case("Four committed units, two days", "units", 48, gap=1e-6),
    ),
    "units": (Case("Four committed units, thirteen weeks", "units", 13 * 168, gap=1e-3),),
    "growth-lp": _growth("LP", None),
    "growth-milp": _growth("MILP", 1e-3),
    "milp": (
        Case(
            "District MILP, one year",
            "district_milp",
            YEAR,
            "district",
            1e-3,
            ONE_PEER,
            long_runs=(WINDOWS, WHOLE),
        ),
    ),
}
