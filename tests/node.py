"""Call a generated JavaScript module under Node."""

import json
import subprocess

from tests.support import need

_RUNNER = """
const edf = await import("data:text/javascript," + encodeURIComponent(%s));
function attempt(action) {
  try { return action(); } catch (error) { return `${error.name}: ${error.message}`; }
}
const spell = (_, x) => (typeof x === "number" && !Number.isFinite(x) ? { number: `${x}` } : x);
console.log(JSON.stringify([%s].map(attempt), spell));
"""


def _number(record):
    return float(record["number"]) if record.keys() == {"number"} else record


def run_node(source, expressions):
    """The value of each expression, in which the module is ``edf``. An error becomes its text."""
    need("node")
    actions = ",\n".join(f"() => ({expression})" for expression in expressions)
    script = _RUNNER % (json.dumps(source), actions)
    command = ["node", "--input-type=module"]
    run = subprocess.run(command, input=script, capture_output=True, encoding="utf-8", timeout=60)
    assert run.returncode == 0 and not run.stderr, run.stderr[-2000:]
    return json.loads(run.stdout, object_hook=_number)


def call(function, *arguments):
    """The expression that calls one of the module's functions. Fractions become doubles."""
    return f"edf.{function}(...{json.dumps(arguments, default=float)})"


def on_states(source, functions, states, *parameters):
    """For each function, its values at the states. One process works out all of them."""
    calls = [call(name, list(q), *parameters) for name in functions for q in states]
    values = run_node(source, calls)
    return [values[n : n + len(states)] for n in range(0, len(values), len(states))]
