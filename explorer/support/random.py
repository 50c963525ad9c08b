"""Random numbers that depend only on (seed, shot, purpose), so any shot can be drawn again alone."""

import numpy as np

from explorer.support.jit import compiled

MAX_SEED = 2**63 - 1
_GOLDEN = np.uint64(0x9E3779B97F4A7C15)
_CHANNEL = 0


@compiled
def _mix(state: np.uint64) -> np.uint64:
    """The SplitMix64 finaliser."""
    state = (state ^ (state >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    state = (state ^ (state >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return state ^ (state >> np.uint64(31))


@compiled
def _keys(shots: np.ndarray, labels: np.ndarray) -> np.ndarray:
    stream = _GOLDEN
    for label in labels:
        stream = _mix(stream + _GOLDEN + label)
    keys = np.empty(len(shots), np.uint64)
    for row in range(len(shots)):
        keys[row] = _mix(stream ^ _mix(shots[row] + _GOLDEN))
    return keys


@compiled
def _fraction(key: np.uint64, index: int) -> float:
    return np.int64(_mix(key + np.uint64(index + 1) * _GOLDEN) >> np.uint64(11)) * 2.0**-53


@compiled
def _fill_uniform(keys: np.ndarray, out: np.ndarray) -> None:
    for row in range(len(keys)):
        for index in range(out.shape[1]):
            out[row, index] = _fraction(keys[row], index)


@compiled
def _fill_errors(keys: np.ndarray, any_error: np.ndarray, y_or_z: np.ndarray, z: np.ndarray, out: np.ndarray) -> None:
    for row in range(len(keys)):
        key, error = keys[row], out[row]
        for qubit in range(len(error)):
            draw = _fraction(key, qubit)
            error[qubit] = (draw < any_error[qubit]) + (draw < y_or_z[qubit]) + (draw < z[qubit])


def _stream_keys(seed: int, shots: np.ndarray, purpose: tuple[int, ...]) -> np.ndarray:
    return _keys(np.array(shots, np.uint64), np.array((seed, *purpose), np.uint64))


def uniform(seed: int, shots: np.ndarray, purpose: tuple[int, ...], count: int) -> np.ndarray:
    """`count` numbers in [0, 1) for each shot, independent of the shot's error."""
    out = np.empty((len(shots), count))
    _fill_uniform(_stream_keys(seed, shots, (_CHANNEL + 1, *purpose)), out)
    return out


def sample_errors(channel: np.ndarray, seed: int, shots: np.ndarray) -> np.ndarray:
    """One error for each shot number, from `channel[qubit] = (pI, pX, pY, pZ)`."""
    out = np.empty((len(shots), len(channel)), np.uint8)
    z, y_or_z, any_error = np.ascontiguousarray(np.cumsum(channel[:, :0:-1], axis=1).T)
    _fill_errors(_stream_keys(seed, shots, (_CHANNEL,)), any_error, y_or_z, z, out)
    return out
