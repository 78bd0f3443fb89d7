"""The paper at one state: Phi, Lemma 5.1, profiles and headroom. It knows no regions."""
