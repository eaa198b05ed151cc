"""Litecoin's node as an unchanged user of LevelDB, on a private chain with no network."""
import base64
import hashlib
import http.client
import json
import os
import random
import socket
import struct
import subprocess
import time
from pathlib import Path
from typing import Any, Iterator, Optional

# A script that anyone can spend, behind its hash. The second line is what spends it.
ANYONE = bytes.fromhex("a914da1745e9b549bd0bfa1a569971c77eba30cd5a4b87")
UNLOCK = bytes.fromhex("020151")
MATURITY = 100  # Blocks until a reward can be spent.

Coin = tuple[bytes, int]  # Where it is, and its amount.


class Node:
    def __init__(self, directory: Path, preload: Optional[Path], *options: str) -> None:
        directory.mkdir(exist_ok=True)
        with socket.socket() as free:
            free.bind(("127.0.0.1", 0))
            self.port = free.getsockname()[1]
        self.process = subprocess.Popen(
            ["litecoind", "-regtest", "-listen=0", "-connect=0", "-dnsseed=0", "-disablewallet",
             "-rpcbind=127.0.0.1", "-rpcallowip=127.0.0.1", f"-rpcport={self.port}", "-rpcuser=u",
             "-rpcpassword=p", f"-datadir={directory}", "-checkblockindex=0", "-printtoconsole=0",
             "-dbcache=4", "-maxmempool=5", *options],
            env=os.environ | {"HOME": str(directory), "LD_PRELOAD": str(preload or "")})

    def call(self, method: str, *parameters: Any) -> Any:
        """Waits while the node starts."""
        while self.process.poll() is None:
            connection = http.client.HTTPConnection("127.0.0.1", self.port)
            try:
                connection.request(
                    "POST", "/", json.dumps({"method": method, "params": parameters}),
                    {"Authorization": "Basic " + base64.b64encode(b"u:p").decode()})
                answer = json.loads(connection.getresponse().read())
                if not answer["error"]:
                    return answer["result"]
                if answer["error"]["code"] != -28:  # It is warming up.
                    raise RuntimeError(answer["error"]["message"])
            except (ConnectionError, http.client.HTTPException):
                pass
            finally:
                connection.close()
            time.sleep(0.02)
        raise ChildProcessError(f"litecoind ended with status {self.process.returncode}")

    def stop(self) -> None:
        self.call("stop")
        self.process.wait()

    def __enter__(self) -> "Node":
        return self

    def __exit__(self, *_: object) -> None:
        self.process.kill()
        self.process.wait()


def spend(coin: Coin, outputs: int) -> tuple[bytes, list[Coin]]:
    place, amount = coin
    share = amount // outputs
    raw = (struct.pack("<IB", 1, 1) + place + UNLOCK + struct.pack("<IB", 0xFFFFFFFF, outputs)
           + (struct.pack("<QB", share, len(ANYONE)) + ANYONE) * outputs + bytes(4))
    name = hashlib.sha256(hashlib.sha256(raw).digest()).digest()
    return raw, [(name + struct.pack("<I", at), share) for at in range(outputs)]


def mine(node: Node, blocks: int, transactions: int, seed: int) -> Iterator[str]:
    """Gives each new block's hash. A transaction spends a random coin and makes three."""
    address = node.call("decodescript", "51")["p2sh"]
    first = node.call("generatetoaddress", MATURITY + 1, address)
    yield from first
    reward = node.call("getblock", first[0])["tx"][0]
    coins: list[Coin] = [(bytes.fromhex(reward)[::-1] + bytes(4), 50 * 10**8)]
    dice = random.Random(seed)
    for _ in range(blocks):
        spends = []
        for _ in range(transactions):
            at = dice.randrange(len(coins))
            coins[at], coins[-1] = coins[-1], coins[at]
            raw, made = spend(coins.pop(), 3)
            spends.append(raw.hex())
            coins += made
        yield node.call("generateblock", address, spends)["hash"]
