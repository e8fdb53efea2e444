"""The textbook algorithms, traces and homework. They never answer `infer`."""
