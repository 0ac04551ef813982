"""Serves Python functions to a plugbound host: JSON-RPC 2.0 on standard input and output, one message a line."""
import inspect, itertools, json, queue, sys, threading, traceback

plugins, configs, calls, replies = {}, {}, {}, {}
ids, lock = itertools.count(1), threading.Lock()
pipe, sys.stdout = sys.stdout.buffer, sys.stderr  # print() goes to the host's log


class Failure(Exception):
    """Raise it to fail on purpose: the caller gets the reason, the message and the details."""

    def __init__(self, reason, message, details=None):
        super().__init__(message)
        self.reason, self.details = reason, details


class Context:
    """A plugin's second argument. Long work should look at `cancelled`, or the host ends the process."""

    def __init__(self, call, config, values):
        self.call, self.config, self.values, self.cancelled = call, config, values, threading.Event()

    def progress(self, done, **total_and_message):
        send(method="progress", params={"call": self.call, "done": done, **total_and_message})

    def invoke(self, spec, input):
        return ask("invoke", call=self.call, spec=spec, input=input)


def plugin(**meta):
    """Marks a function as a plugin. `input`, `output` and `config` are JSON Schema. A generator streams."""

    def add(function):
        about = {"version": "0.0.0", "stream": inspect.isgeneratorfunction(function), **meta}
        plugins[about["name"], about["version"]] = about, function
        return function

    return add


def send(**message):
    line = json.dumps({"jsonrpc": "2.0", **message}, allow_nan=False).encode() + b"\n"
    with lock:
        pipe.write(line)
        pipe.flush()


def ask(method, **params):
    id = next(ids)
    inbox = replies[id] = queue.SimpleQueue()
    send(id=id, method=method, params=params)
    reply = inbox.get()
    if "error" not in reply:
        return reply["result"]
    message, data = reply["error"]["message"], reply["error"].get("data", {})
    raise Failure(data["reason"], message, data.get("details")) if "reason" in data else RuntimeError(message)


def run(meta, function, input, context):
    try:
        result = function(input, context)
        for chunk in result if meta["stream"] else ():
            ask("chunk", call=context.call, value=chunk)
        send(id=context.call, result=None if meta["stream"] else result)
    except BaseException as error:
        data = {"reason": error.reason, "details": error.details} if isinstance(error, Failure) else None
        if not data and not context.cancelled.is_set():
            traceback.print_exc()
        data = json.loads(json.dumps(data, default=str), parse_constant=str)
        # A KeyError's own text is only the key.
        message = repr(error) if isinstance(error, KeyError) or not str(error) else str(error)
        send(id=context.call, error={"code": -32000, "message": message, "data": data})
    del calls[context.call]


def serve():
    """Answers the host until it closes standard input. Each call runs in a thread of its own."""
    for message in map(json.loads, sys.stdin.buffer):
        id, method, params = message.get("id"), message.get("method"), message.get("params", {})
        key = params.get("name"), params.get("version")
        if method is None:
            replies.pop(id).put(message)
        elif method == "describe":
            send(id=id, result={"protocol": 1, "plugins": [meta for meta, _ in plugins.values()]})
        elif method == "init":
            configs[key] = params["config"]
            send(id=id, result=None)
        elif method == "invoke":
            context = calls[id] = Context(id, configs[key], params.get("values", {}))
            threading.Thread(target=run, args=(*plugins[key], params["input"], context), daemon=True).start()
        elif method == "cancel" and (context := calls.get(params["call"])):
            context.cancelled.set()
        elif id is not None:
            send(id=id, error={"code": -32601, "message": f"No method {method}"})
