//go:build !darwin

package store

// system adds nothing where the libraries' own files are read.
func system() (string, error) { return "", nil }
