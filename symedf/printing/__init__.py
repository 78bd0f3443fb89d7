"""How values become text: printers for SymPy, escapes and templates. It knows no network."""
