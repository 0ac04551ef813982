"""A rule in Python. The host proves that its JSON Schemas fit the contract."""
from guest import plugin, serve

PROBLEM = {
    "type": "object",
    "properties": {"line": {"type": "integer", "minimum": 1, "maximum": 10**9}, "message": {"type": "string"}},
    "required": ["line", "message"],
}


@plugin(
    name="heading-stops",
    version="1.0.0",
    description="A heading does not end in a full stop",
    implements="rule@^1",
    requires=["outline@^1"],
    input={"type": "object", "properties": {"text": {"type": "string"}}, "required": ["text"]},
    output={"type": "object", "properties": {"problems": {"type": "array", "items": PROBLEM}}, "required": ["problems"]},
)
def check(file, context):
    headings = context.invoke("outline@^1", {"text": file["text"]})["headings"]
    wrong = [heading for heading in headings if heading["title"].rstrip().endswith(".")]
    return {"problems": [{"line": heading["line"], "message": "the heading ends in a full stop"} for heading in wrong]}


serve()
