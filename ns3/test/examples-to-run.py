# For ns-3's test.py: (command, whether to run it, whether to run it under valgrind)
cpp_examples = [("cidc-road --vehicles=20 --duration=1s", "True", "True")]

python_examples = []
