// Mgde-ir finds the inputs at which a function's floating-point result is wrong, proves it, and names the operation
// to blame. Run mgde-ir --help, or see docs/usage.md.
package main

import (
	"context"
	"os"

	"github.com/mgde-ir/mgde-ir/internal/cli"
)

func main() {
	tuneCollector()
	os.Exit(cli.Main(context.Background(), os.Args[1:], cli.Streams{In: os.Stdin, Out: os.Stdout, Err: os.Stderr}))
}
