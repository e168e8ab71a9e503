package external

import "github.com/mgde-ir/mgde-ir/exec/internal/code"

func (t table) addAssignments() {
	t.add(func(c *Call) { c.assign(c.arg(0), c.arg(1)) }, "Assign AssignTemporary AssignPolymorphic AssignExplicitLengthCharacter")
	t.add(func(c *Call) {
		variable := c.array(c.arg(1))
		temporary := c.shallowCopy(&variable)
		c.describe(c.arg(0), &temporary)
	}, "CopyInAssign")
	t.add(func(c *Call) {
		temporary := c.array(c.arg(1))
		if c.arg(0) != 0 {
			variable := c.array(c.arg(0))
			c.copyElements(&variable, &temporary)
		}
		c.Memory.Free(temporary.base)
	}, "CopyOutAssign")
	t.add(func(c *Call) { c.initialise(c.array(c.arg(0)), 0) }, "Initialize")
	t.add(func(c *Call) { c.destroy(c.array(c.arg(0)), 0) }, "Destroy DestroyWithoutFinalization")
	t.add(ignore, "Finalize")

	t.add(func(c *Call) { c.allocateObject(c.arg(1)&1 != 0) }, "AllocatableAllocate PointerAllocate")
	t.add(func(c *Call) {
		if c.allocateObject(c.arg(2)&1 != 0) {
			a, source := c.array(c.arg(0)), c.array(c.arg(1))
			c.copyElements(&a, &source)
			c.detach(a, 0)
		}
	}, "AllocatableAllocateSource PointerAllocateSource")
	t.add(func(c *Call) { c.deallocateObject(c.arg(1)&1 != 0) }, "AllocatableDeallocate PointerDeallocate")
	t.add(func(c *Call) { c.deallocateObject(c.arg(2)&1 != 0) }, "AllocatableDeallocatePolymorphic PointerDeallocatePolymorphic")
	t.add(func(c *Call) {
		c.deallocate(c.arg(0), 0)
		to, from := c.array(c.arg(0)), c.array(c.arg(1))
		from.hasType = to.hasType
		c.describe(c.arg(0), &from)
		c.setFields(c.arg(1), 0, 0)
	}, "MoveAlloc")
}

// fails reports an error through STAT= if the statement has one, and otherwise stops.
func (c *Call) fails(hasStatus bool, status uint64, because string) {
	if !hasStatus {
		stops(because)
	}
	c.returnsInt(status)
}

func (c *Call) allocateObject(hasStatus bool) bool {
	const baseNotNull = 12
	a := c.array(c.arg(0))
	if a.base != 0 && a.attribute == allocatableAttribute {
		c.fails(hasStatus, baseNotNull, "it allocates what is allocated")
		return false
	}
	c.allocate(&a)
	c.describe(c.arg(0), &a)
	c.initialise(a, 0)
	return true
}

func (c *Call) deallocateObject(hasStatus bool) {
	const baseNull = 11
	if c.field(c.arg(0), 0) == 0 {
		c.fails(hasStatus, baseNull, "it deallocates what is not allocated")
	}
	c.deallocate(c.arg(0), 0)
}

// copyElement copies bytes, and pads a string.
func (c *Call) copyElement(to *array, i int64, from *array, j int64) {
	address := c.element(to, i)
	c.Memory.Copy(address, c.element(from, j), min(to.size, from.size))
	if to.typeCode == characterCode && to.size > from.size {
		c.Memory.Fill(address+from.size, ' ', to.size-from.size)
	}
}

func (c *Call) copyElements(to, from *array) {
	if from.rank > 0 && to.count() != from.count() {
		stops("the shapes in an assignment differ")
	}
	if from.rank > 0 && to.size == from.size && to.isContiguous(to.rank) && from.isContiguous(from.rank) {
		c.Memory.Copy(to.base, from.base, product(uint64(to.count()), to.size))
		return
	}
	for i := range to.count() {
		c.copyElement(to, i, from, i)
	}
}

func (c *Call) shallowCopy(a *array) array {
	duplicate := *a
	duplicate.attribute = allocatableAttribute
	c.allocate(&duplicate)
	c.copyElements(&duplicate, a)
	return duplicate
}

func (c *Call) clone(a array, depth int) array {
	duplicate := c.shallowCopy(&a)
	c.detach(duplicate, depth)
	return duplicate
}

// assign goes through a copy, since the two sides may overlap.
func (c *Call) assign(toDescriptor, fromDescriptor uint64) {
	to, from := c.array(toDescriptor), c.array(fromDescriptor)
	if from.base == 0 && from.count() > 0 && from.size > 0 {
		stops("it assigns what is not allocated")
	}
	value := c.clone(from, 0)
	c.destroy(to, 0)
	fits := to.base != 0 && to.size == from.size && (!to.hasType || to.derived == from.derived)
	for i := range from.rank {
		fits = fits && to.dims[i].extent == from.dims[i].extent
	}
	if to.attribute == allocatableAttribute && !fits {
		c.Memory.Free(to.base)
		if to.takeType(&from); from.rank > 0 {
			to.dims = from.dims
		}
		c.allocate(&to)
		c.describe(toDescriptor, &to)
	}
	if c.copyElements(&to, &value); from.rank < to.rank {
		c.detach(to, 0)
	}
	c.Memory.Free(value.base)
}

// addTemporaries adds the growing lists behind array constructors, FORALL and WHERE.
func (t table) addTemporaries() {
	// A constructor's state is the descriptor of its result, how many elements it has and how many fit.
	t.add(func(c *Call) {
		result := c.array(c.arg(1))
		c.setFields(c.arg(0), 0, c.arg(1), 0, uint64(result.count())*code.Bool(result.base != 0))
	}, "InitArrayConstructorVector")
	t.add(func(c *Call) {
		values := c.array(c.arg(1))
		c.pushValues(c.arg(0), &values)
	}, "PushArrayConstructorValue")
	t.add(func(c *Call) {
		c.pushValues(c.arg(0), &array{base: c.arg(1), size: c.array(c.field(c.arg(0), 0)).size})
	}, "PushArrayConstructorSimpleScalar")

	// A stack's state is the address of its descriptors and their number.
	t.add(func(c *Call) { c.returnsInt(c.Memory.Allocate(16)) }, "CreateDescriptorStack CreateValueStack")
	push := func(c *Call, a array) {
		descriptors, count := c.field(c.arg(0), 0), c.field(c.arg(0), 1)
		if count&(count-1) == 0 {
			descriptors = c.Memory.Reallocate(descriptors, product(2*count+1, maxDescriptorSize))
		}
		c.describe(descriptors+count*maxDescriptorSize, &a)
		c.setFields(c.arg(0), 0, descriptors, count+1)
	}
	t.add(func(c *Call) { push(c, c.array(c.arg(1))) }, "PushDescriptor")
	t.add(func(c *Call) { push(c, c.clone(c.array(c.arg(1)), 0)) }, "PushValue")
	t.add(func(c *Call) {
		a := c.array(c.field(c.arg(0), 0) + c.arg(1)*maxDescriptorSize)
		c.describe(c.arg(2), &a)
	}, "DescriptorAt ValueAt")
	t.add(func(c *Call) {
		c.Memory.Free(c.field(c.arg(0), 0))
		c.Memory.Free(c.arg(0))
	}, "DestroyDescriptorStack DestroyValueStack")
}

func (c *Call) pushValues(state uint64, values *array) {
	descriptor, used, room := c.field(state, 0), c.field(state, 1), c.field(state, 2)
	result, needed := c.array(descriptor), used+uint64(values.count())
	if result.base == 0 && result.size == 0 {
		result.size = values.size
	}
	if needed > room || result.base == 0 {
		room = max(needed, 2*room)
		result.base = c.Memory.Reallocate(result.base, product(room, result.size))
		result.dims[0].extent = 0
	}
	result.dims[0] = dimension{1, max(result.dims[0].extent, int64(needed)), int64(result.size)}
	added := result
	added.base, added.dims[0].extent = result.base+used*result.size, values.count()
	c.copyElements(&added, values)
	c.detach(added, 0)
	c.describe(descriptor, &result)
	c.setFields(state, 1, needed, room)
}
