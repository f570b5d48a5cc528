"""pymodbus at the device's end of virtual adapter 0, speaking RTU frames.

modbus_peer.py server    serves unit 1 until it is ended
modbus_peer.py client    makes the call on each line of input, and prints the outcome as JSON
"""

import asyncio
import json
import sys

from pymodbus import FramerType, ModbusException
from pymodbus.client import ModbusTcpClient
from pymodbus.server import ModbusTcpServer
from pymodbus.simulator import DataType, SimData, SimDevice

HOST, PORT = "127.0.0.1", 7000


async def serve() -> None:
    registers = SimData(0, values=[11, 22, 33, 44, 55, 66, 65535], datatype=DataType.REGISTERS)
    server = ModbusTcpServer(SimDevice(1, registers), framer=FramerType.RTU, address=(HOST, 0))
    # The adapter listens, so this server dials.
    await asyncio.get_running_loop().create_connection(server.handle_new_connection, HOST, PORT)
    await asyncio.Event().wait()


def ask() -> None:
    with ModbusTcpClient(HOST, port=PORT, framer=FramerType.RTU, timeout=3, retries=0) as client:
        for line in sys.stdin:
            method, arguments = json.loads(line)
            try:
                reply = getattr(client, method)(**arguments)
                outcome = {"exception": reply.exception_code} if reply.isError() else reply.registers
            except ModbusException:
                outcome = "no reply"
            print(json.dumps(outcome), flush=True)


if __name__ == "__main__":
    if sys.argv[1] == "server":
        asyncio.run(serve())
    else:
        ask()
