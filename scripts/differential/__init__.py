"""The differential tester: real executions of generated programs judge bofa-llvm's verdicts."""
