import pytest

from tests.support.deployment import Deployment
from tests.support.servers import Postgres, Redis


@pytest.fixture
def deploy(tmp_path):
    """Ask for it after the servers, so that they are still up when it checks what was sent."""
    made = []

    def deploy(**settings):
        made.append(Deployment(tmp_path / f"deployment-{len(made)}", **settings))
        return made[-1]

    yield deploy
    for deployment in made:
        deployment.stop()
    for deployment in made:
        if deployment.urls:
            deployment.check_documents_sent()


@pytest.fixture
def own_postgres():
    server = Postgres()
    yield server
    server.close()


@pytest.fixture
def redis():
    server = Redis()
    yield server
    server.close()


@pytest.fixture(params=["embedded", "PostgreSQL and Redis"])
def set_up(request):
    """Gives the settings for a new, empty platform of each kind."""
    if request.param == "embedded":
        return dict
    postgres, redis = map(request.getfixturevalue, ("postgres", "redis"))
    return lambda: {"DATABASE_URL": postgres.new_database(), "REDIS_URL": redis.url}
