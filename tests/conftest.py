from hypothesis import HealthCheck, settings

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=40,
    suppress_health_check=[HealthCheck.too_slow],
)
# For a long hunt with fresh games: pytest tests --hypothesis-profile=hunt
settings.register_profile(
    "hunt", settings.get_profile("seeded"), derandomize=False, max_examples=1500
)
settings.load_profile("seeded")
