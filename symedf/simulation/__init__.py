"""A discrete-event simulator. Its kernel shares no logic with the theory that it tests."""
