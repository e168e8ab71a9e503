package external

const fortranPrefix = "_FortranA"

func lookupFortran(string) Entry    { return Entry{} }
func fortranVariable(string) []byte { return nil }
