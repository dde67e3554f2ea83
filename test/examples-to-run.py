"""The examples that ns-3's test.py runs: command, whether to run it, whether under valgrind."""

cpp_examples = [
    ("dsvd-svd --nodes=9 --samples=10", "True", "False"),
    ("dsvd-svd --nodes=9 --samples=10 --radio=wifi --sleep --sampleInterval=5s", "True", "False"),
    ("dsvd-svd --nodes=9 --samples=10 --sleep --sampleInterval=5s --fail=0@20s", "True", "False"),
    ("dsvd-svd --nodes=9 --samples=10 --mac=tsch --environment=office", "True", "False"),
    ("dsvd-consensus --consensus=robustPushSum --spectrumChannel=nearby", "True", "False"),
    ("dsvd-localize --radio=graph", "True", "False"),
    ("dsvd-radar --radio=ideal --trials=20", "True", "False"),
    ("dsvd-minimal", "True", "True"),
    ("dsvd-find-sensors", "True", "False"),
    ("dsvd-detect-target", "True", "False"),
    ("dsvd-sixlowpan", "True", "False"),
    ("dsvd-other-traffic", "True", "False"),
    ("dsvd-tsch-ping", "True", "False"),
    ("dsvd-moving-nodes", "True", "False"),
    ("dsvd-own-channel --trace --pcap --animate", "True", "False"),
]

python_examples = []
