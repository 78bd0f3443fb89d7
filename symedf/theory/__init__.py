"""Numbers at one state: Phi, Lemma 5.1, profiles, headroom. Nothing here knows of regions."""
