"""A guest without guest.py that answers one call at a time, and misbehaves on request. Its metas are in a file."""
import json, os, subprocess, sys, time


def write(**message):
    print(json.dumps({"jsonrpc": "2.0", **message}), flush=True)


metas = json.load(open(sys.argv[1]))
for line in sys.stdin:
    message = json.loads(line)
    id, method = message.get("id"), message.get("method")
    if method == "describe":
        write(id=id, result={"protocol": 1, "plugins": metas})
    elif method == "invoke":
        params = message["params"]
        exec(params["input"])
    elif method and id is not None:
        write(id=id, error={"code": -32601, "message": "no such method"})
