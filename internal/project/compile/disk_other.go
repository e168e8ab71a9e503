//go:build !linux

package compile

func onDisk(_ string, data []byte) (mapped []byte, pageOut func()) { return data, func() {} }
