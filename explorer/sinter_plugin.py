"""Our decoders as sinter's custom decoders.

sinter collect ... --custom_decoders_module_function explorer:sinter_decoders --decoders bp2
"""

from dataclasses import dataclass
from typing import Any

import numpy as np

from explorer.codes import paulis
from explorer.codes.code import Code
from explorer.decoder import Decoder
from explorer.decoder_spec import Spec
from explorer.errors import InputError
from explorer.formats.readers.stim_models import incidence, mechanisms

try:
    import sinter
except ImportError:
    raise ImportError("sinter_decoders needs sinter. Run: pip install 'tanner-explorer[stim]'") from None

_USUAL = ("bp2", "bp2+osd", "bp2+osd:order=7", "bp2+relay", "bp2+decimate")


def sinter_decoders(*specs: str) -> dict[str, sinter.Decoder]:
    """A sinter decoder for each spec, under that spec. With none, plain BP and BP with each usual rescue."""
    for spec in specs:
        if Spec.read(spec).bp != "bp2":
            raise InputError(f"A detector error model is a classical code, so {spec} cannot decode it. Use bp2.")
    return {spec: SinterDecoder(spec) for spec in specs or _USUAL}


@dataclass(frozen=True)
class SinterDecoder(sinter.Decoder):
    spec: str

    def compile_decoder_for_dem(self, *, dem: Any) -> sinter.CompiledDecoder:
        return _CompiledDecoder(self.spec, dem)


class _CompiledDecoder(sinter.CompiledDecoder):
    def __init__(self, spec: str, model: Any) -> None:
        # sinter's decomposed models list one fault in several ways. Twin columns would share its weight and tie.
        merged: dict[tuple[tuple[int, ...], tuple[int, ...]], float] = {}
        for detectors, observables, p in mechanisms(model.flattened()):
            if detectors:
                other = merged.get((detectors, observables), 0.0)
                merged[detectors, observables] = p * (1 - other) + other * (1 - p)
        self._observables = incidence([observables for _, observables in merged], model.num_observables)
        self._decoder = None
        if merged:
            checks = incidence([detectors for detectors, _ in merged], model.num_detectors) * paulis.Z
            self._decoder = Decoder(Code(checks, classical=True, priors=np.array(list(merged.values()))), spec)
        self._shots = 0

    def decode_shots_bit_packed(self, *, bit_packed_detection_event_data: np.ndarray) -> np.ndarray:
        count = len(bit_packed_detection_event_data)
        flips = np.zeros((count, self._observables.shape[0]), np.uint8)
        if self._decoder is not None:
            events = np.unpackbits(
                bit_packed_detection_event_data, axis=1, count=self._decoder.code.m, bitorder="little"
            )
            # sinter already runs a process on each core.
            decoded = self._decoder.decode(events, shots=self._shots + np.arange(count), workers=1)
            flips = (self._observables @ decoded.estimates.T).T & 1
            self._shots += count
        return np.packbits(flips, axis=1, bitorder="little")
