"""The table of commands."""

# Name -> help section, and "module:attribute" under pfp._cli: a function or a Typer group.
COMMANDS = {
    "bwt": ("Build", "build:bwt"),
    "index": ("Build", "build:index"),
    "export": ("Build", "export:app"),
    "verify": ("Build", "build:verify"),
    "count": ("Search", "search:count"),
    "locate": ("Search", "search:locate"),
    "extract": ("Search", "search:extract"),
    "text": ("Convert", "convert:text"),
    "unbwt": ("Convert", "convert:unbwt"),
    "rle": ("Convert", "convert:rle"),
    "bwtscan": ("Convert", "convert:bwtscan"),
    "info": ("Convert", "convert:info"),
    "parse": ("Parses and shards", "parses:parse"),
    "unparse": ("Parses and shards", "parses:unparse"),
    "add": ("Parses and shards", "parses:add"),
    "shard": ("Parses and shards", "shard:app"),
    "consensus": ("Get genomes", "variants:consensus"),
    "simulate": ("Get genomes", "variants:simulate"),
    "fetch": ("Get genomes", "fetch:app"),
    "init": ("Workflow", "project:init"),
    "compile": ("Workflow", "convert:compile_kernels"),
    "study": ("Workflow", "study:app"),
}
