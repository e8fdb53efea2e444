"""The textbook algorithms, written plainly. They show their work, and never answer `infer`."""
