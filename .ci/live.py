"""Runs docs/examples/live into a file, sends it OSC on the loopback address, and checks what was heard: `live.py COMMAND...`."""
import json
import os
import socket
import struct
import subprocess
import sys
import tempfile
import time
import wave
from pathlib import Path

import numpy as np

RATE, FRAME_BYTES, SECONDS, STEP_SECONDS, HALF = 48_000, 8, 14, 0.8, 0.5 ** 0.5


def padded(text: str) -> bytes:
    return text.encode() + bytes(4 - len(text) % 4)


def message(address: str, *numbers: float) -> bytes:
    return padded(address) + padded("," + "f" * len(numbers)) + struct.pack(f">{len(numbers)}f", *numbers)


def bundle(*packets: bytes) -> bytes:
    return padded("#bundle") + bytes(8) + b"".join(struct.pack(">i", len(packet)) + packet for packet in packets)


TURN_LEFT = message("/ypr", 90, 0, 0)
MALFORMED = [b"", b"\xff" * 999, b"/ypr", TURN_LEFT[:-1], bundle(TURN_LEFT)[:-3], b"#bundle\0", message("/ypr", 90),
             message("/ypr", float("nan"), 0, 0), message("/quaternion", 0, 0, 0, 0), message("/xyz", 1e30, 0, 0),
             TURN_LEFT.replace(b",fff", b",sss")]

# What is sent, and the ear that should then be the louder: 1 for the left, and -1 for the right. The source is 2 m in front.
STEPS = [
    ([TURN_LEFT], -1),
    ([message("/SceneRotator/ypr", 90, 0, 0)], 1),
    (MALFORMED, 1),
    ([message("/quaternion", HALF, 0, 0, HALF)], -1),
    ([message("/SceneRotator/quaternions", HALF, 0, 0, HALF)], 1),
    ([bundle(message("/ypr", 0, 0, 0), message("/xyz", 2, 1, 0))], -1),
    ([message("/xyzypr", 2, -1, 0, 0, 0, 0)], 1),
    ([message("/xyzquat", 2, -1, 0, 0, 0, 0, 1)], -1),
]


def write_scene(folder: Path) -> None:
    with wave.open(str(folder / "noise.wav"), "wb") as stem:
        stem.setparams((1, 2, RATE, 0, "NONE", ""))
        stem.writeframes(np.random.default_rng(1).integers(-3000, 3000, SECONDS * RATE, np.int16).tobytes())
    (folder / "scene.json").write_text(json.dumps({"sources": [{"position": [2, 0, 0], "file": "noise.wav"}]}))


def frames_after(sound: Path, seconds: float, player: subprocess.Popen) -> int:
    """Waits for that much more sound, however slow the machine is, and returns the frames so far."""
    goal = sound.stat().st_size + seconds * RATE * FRAME_BYTES
    while sound.stat().st_size < goal:
        assert player.poll() is None, "The player ended too soon."
        time.sleep(0.01)
    return sound.stat().st_size // FRAME_BYTES


def main(command: list[str], folder: Path) -> None:
    write_scene(folder)
    sound, ends = folder / "sound.raw", []
    settings = dict(os.environ, SDL_AUDIO_DRIVER="disk", SDL_AUDIO_DISK_OUTPUT_FILE=str(sound), SDL_AUDIO_FREQUENCY=str(RATE))
    with subprocess.Popen([*command, str(folder), "--port", "0"], env=settings, stdout=subprocess.PIPE, text=True) as player:
        assert player.stdout is not None
        host, port = player.stdout.readline().split()[-1].split(":")
        assert host == "127.0.0.1", f"It listens on {host}."
        with socket.socket(socket.AF_INET, socket.SOCK_DGRAM) as sender:
            for packets, _ in STEPS:
                for packet in packets:
                    sender.sendto(packet, (host, int(port)))
                ends.append(frames_after(sound, STEP_SECONDS, player))
    assert player.returncode == 0, f"It ended with {player.returncode}."

    ears = np.fromfile(sound, np.float32).reshape(-1, 2)
    for step, (end, (_, side)) in enumerate(zip(ends, STEPS), 1):
        left, right = (ears[end - RATE // 4 : end] ** 2).sum(0)
        decibels = 10 * np.log10(left / right)
        print(f"After step {step} the left ear is {decibels:+.1f} dB against the right")
        assert side * decibels > 4


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as name:
        main(sys.argv[1:], Path(name))
