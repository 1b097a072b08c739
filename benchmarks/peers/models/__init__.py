"""The benchmark hubs in each peer. These modules run in the peers' environments, without hubdsl."""
