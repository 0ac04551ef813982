"""Two plugins in Python. guest.py, beside this file, speaks the protocol."""
from math import asin, cos, radians, sin, sqrt

from guest import Failure, plugin, serve

POINT = {
    "type": "object",
    "properties": {
        "lat": {"type": "number", "minimum": -90, "maximum": 90},
        "lon": {"type": "number", "minimum": -180, "maximum": 180},
    },
    "required": ["lat", "lon"],
}
TRIP = {"type": "object", "properties": {"from": POINT, "to": POINT}, "required": ["from", "to"]}
RADIUS = {"km": 6371.0, "mi": 3958.8}


@plugin(
    name="distance",
    version="1.0.0",
    description="The great-circle distance between two points",
    input=TRIP,
    output={"type": "object", "properties": {"distance": {"type": "number"}}, "required": ["distance"]},
    config={"type": "object", "properties": {"unit": {"enum": ["km", "mi"], "default": "km"}}},
)
def distance(trip, context):
    lat1, lon1, lat2, lon2 = (radians(trip[end][axis]) for end in ("from", "to") for axis in ("lat", "lon"))
    half = sin((lat2 - lat1) / 2) ** 2 + cos(lat1) * cos(lat2) * sin((lon2 - lon1) / 2) ** 2
    return {"distance": round(2 * RADIUS[context.config["unit"]] * asin(sqrt(min(1, half))), 1)}


@plugin(name="waypoints", version="1.0.0", description="Streams five points along a line", input=TRIP, output=POINT)
def waypoints(trip, context):
    start, end = trip["from"], trip["to"]
    if start == end:
        raise Failure("NO_TRIP", "The trip ends where it starts", {"at": start})
    for step in range(5):
        context.progress(step, total=5)
        yield {axis: round(start[axis] + (end[axis] - start[axis]) * step / 4, 4) for axis in ("lat", "lon")}


serve()
