"""Ways in to a state folder, beside whatever is running on it."""

from contextlib import closing, contextmanager

from advisor.trips import database
from advisor.trips.importer import Importer
from advisor.trips.store import Store


@contextmanager
def store_in(folder, *, writing=False):
    connect = database.connect if writing else database.connect_read_only
    with closing(Store(connect(folder / database.FILE_NAME))) as store:
        yield store


@contextmanager
def locked(folder):
    """As by a command that is in the middle of writing."""
    with store_in(folder, writing=True) as store, store.transaction():
        yield


def remember(folder, *outings):
    """Each outing is a list of trips."""
    with store_in(folder, writing=True) as store:
        importer = Importer(store, most_bytes=1e9)
        for outing in outings:
            importer.add(outing)


def cut_power(onboard):
    """Lets go of the store without finishing or saving anything."""
    onboard._store.close()
