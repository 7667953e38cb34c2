"""Query many documents on a Dask cluster: python examples/on_dask.py EXPR FILE...

Profiles, `XPath` objects, documents and errors all pickle, so they cross to workers and back as
they are. For a real cluster, give `Client` the scheduler's address; its workers need the files and
the same version of infoset.
"""

import sys

from dask.distributed import Client, LocalCluster

import infoset
from infoset.adapters.xpath import XPath


def main(expression: str, *paths: str) -> int:
    query = XPath(expression)
    cluster = LocalCluster(n_workers=2, host="127.0.0.1", dashboard_address=None)
    status = 0
    with cluster, Client(cluster) as client:
        # Not pure: a file can change while its name stays.
        documents = client.map(infoset.parse, paths, profile=infoset.FULL, pure=False)
        for path, answer in zip(paths, client.map(query.strings, documents), strict=True):
            try:
                print(f"{path}: {', '.join(answer.result())}")
            except (infoset.InfosetError, OSError) as error:
                print(error, file=sys.stderr)
                status = 1
    return status


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
