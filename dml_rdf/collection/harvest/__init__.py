"""Finding what has changed in the sources, and bringing a collection or its shards up to date."""
