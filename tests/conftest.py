"""What every test shares."""

from evacflow.jit import always_compile

# Whether a small call is interpreted depends on what ran before it. Tests must not.
always_compile()
