"""What passes between the stages: texts, edits, runs, and the options that shape them."""
