"""Cases worth looking at, as the queries of their links."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Preset:
    title: str
    group: str
    query: str
    """`step` is where the page opens, and `event=1` the first picture of the intervention after that step."""


_STUCK, _PLAIN, _RESCUES = "BP fails", "BP succeeds", "Rescues"
_ASSISTED = "code=ea-4-1-1&error=IIZX&p=0.1"
_FIVE = "code=five-qubit&error=IIIYI&p=0.1"
_TORUS = "code=toric:5&p=0.05&noise=bit-flip"
_CORNER, _OPPOSITE, _ZIGZAG = (f"{_TORUS}&error={error}" for error in ("X13+X38", "X13+X14", "X12+X38+X39"))
_EXAMPLE_6 = "code=toric:9&error=X31+X113+X114+X115&p=0.0123&noise=bit-flip"


def _rescue(title: str, case: str, bp: str, stuck_at: int, strategy: str, seed: int = 0) -> Preset:
    """Short rounds keep the timeline legible, and the seed is one with which few attempts are needed."""
    decoder = f"decoder={bp}:iterations={stuck_at}%2B{strategy}" + (f"&seed={seed}" if seed else "")
    return Preset(title, _RESCUES, f"{case}&{decoder}&step={stuck_at}&event=1")


PRESETS = (
    Preset("BP never settles", _STUCK, f"{_ASSISTED}&decoder=bp4&step=8"),
    Preset("A tie on the torus", _STUCK, f"{_CORNER}&decoder=bp2:iterations=30&step=8"),
    Preset("Confident and wrong", _STUCK, "code=steane&error=IIIIIIX&p=0.01&noise=bit-flip&decoder=bp2&step=1"),
    Preset("All qubits flip back and forth", _STUCK, f"{_FIVE}&decoder=bp4:iterations=30&step=7"),
    Preset("The smallest tie: two qubits", _STUCK, "code=xx-zz&error=IX&p=0.1&decoder=bp4:iterations=10&step=2"),
    Preset("A pseudocodeword (Li–Vontobel Example 6)", _STUCK, f"{_EXAMPLE_6}&decoder=bp2&step=100&graph=focus"),
    Preset("One error, found", _PLAIN, "code=steane&error=YIIIIII&p=0.1&decoder=bp4&step=0"),
    Preset("A classical word is corrected", _PLAIN, "code=hamming&received=1000000&p=0.1&decoder=bp2&step=0"),
    Preset("Not the error, yet a success", _PLAIN, f"{_TORUS}&error=X13+X14+X39&decoder=bp2&step=1"),
    Preset("A serial schedule stops the flipping", _PLAIN, f"{_FIVE}&decoder=bp4:schedule=serial&step=3"),
    _rescue("Feedback resets one prior", _ASSISTED, "bp4", 8, "feedback", seed=21),
    _rescue("A nudge breaks the tie", _CORNER, "bp2", 8, "perturb:delta=1"),
    _rescue("A nudge where two checks collide", _OPPOSITE, "bp2", 8, "collide:delta=1", seed=3),
    _rescue("Decimation pins the surest qubits", _FIVE, "bp4", 6, "decimate"),
    _rescue("Freezing a qubit picks a side", _CORNER, "bp2", 8, "freeze"),
    _rescue("Random prior weights break the tie", _OPPOSITE, "bp2", 8, "imr"),
    _rescue("Random check weights break the tie", _CORNER, "bp2", 8, "reweight:low=1,high=2", seed=2),
    Preset(
        "Paths untangle a pseudocodeword", _RESCUES, f"{_EXAMPLE_6}&decoder=bp2%2Bpaths&step=100&event=1&graph=focus"
    ),
    _rescue("Beliefs, reused as priors", _ZIGZAG, "bp2", 8, "reuse"),
    _rescue("OSD solves for the likeliest qubits", _ZIGZAG, "bp2", 8, "osd"),
    _rescue("Inactivation drops a split stabilizer", f"{_OPPOSITE}&checks=both", "bp2", 8, "inactivate"),
    _rescue("Relay’s random memory breaks the tie", _OPPOSITE, "bp2", 8, "relay"),
)
