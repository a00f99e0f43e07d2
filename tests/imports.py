"""What a source file imports, read without running it."""

import ast


def is_within(module, package):
    return f"{module}.".startswith(f"{package}.")


def imported_by(file):
    """Lazy imports included."""
    for node in ast.walk(ast.parse(file.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            yield from (f"{'.' * node.level}{node.module}.{alias.name}" for alias in node.names)
