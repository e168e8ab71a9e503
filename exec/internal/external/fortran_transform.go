package external

// addTransformations adds the intrinsics that rearrange elements. Each takes its result's descriptor first.
func (t table) addTransformations() {
	t.add(reshape, "Reshape")
	t.add(func(c *Call) {
		m := c.array(c.arg(1))
		m.dims[0], m.dims[1] = m.dims[1], m.dims[0]
		c.returnsCopy(&m)
	}, "Transpose")
	t.add(func(c *Call) {
		source := c.array(c.arg(1))
		source.rank++
		dim := source.dimension(c.signed(2))
		copy(source.dims[dim+1:], source.dims[dim:])
		source.dims[dim] = dimension{extent: max(c.signed(3), 0)}
		c.returnsCopy(&source)
	}, "Spread")
	t.add(pack, "Pack")
	t.add(unpack, "Unpack")
	t.add(func(c *Call) { c.shift(&array{}, nil, 1) }, "CshiftVector")
	t.add(func(c *Call) {
		amounts := c.array(c.arg(2))
		c.shift(&amounts, nil, c.signed(3))
	}, "Cshift")
	t.add(func(c *Call) {
		boundary := c.optionalArray(c.arg(3))
		c.shift(&array{}, &boundary, 1)
	}, "EoshiftVector")
	t.add(func(c *Call) {
		amounts, boundary := c.array(c.arg(2)), c.optionalArray(c.arg(3))
		c.shift(&amounts, &boundary, c.signed(4))
	}, "Eoshift")
	t.add(transfer, "Transfer TransferSize")
}

func (c *Call) newArrayShaped(like, shape *array) array {
	return c.newArray(c.arg(0), like, shape.extents(make([]int64, 0, maxRank), -1))
}

func (c *Call) returnsCopy(view *array) {
	result := c.newArrayShaped(view, view)
	c.copyElements(&result, view)
	c.detach(result, 0)
}

func reshape(c *Call) {
	source, shape, pad, order := c.array(c.arg(1)), c.array(c.arg(2)), c.optionalArray(c.arg(3)), c.optionalArray(c.arg(4))
	view := array{rank: int(min(shape.count(), maxRank))}
	for i := range view.rank {
		view.dims[i].extent = c.integerAt(&shape, int64(i))
	}
	result := c.newArrayShaped(&source, &view)
	view = result
	for i := 0; order.base != 0 && i < view.rank; i++ {
		view.dims[i] = result.dims[result.dimension(c.integerAt(&order, int64(i)))]
	}
	for i, given := int64(0), source.count(); i < result.count(); i++ {
		switch {
		case i < given:
			c.copyElement(&view, i, &source, i)
		case pad.base == 0:
			stops("RESHAPE has too few elements")
		default:
			c.copyElement(&view, i, &pad, i-given)
		}
	}
	c.detach(result, 0)
}

func pack(c *Call) {
	source, mask, rest := c.array(c.arg(1)), c.array(c.arg(2)), c.optionalArray(c.arg(3))
	var count, filled int64
	for i := range source.count() {
		if c.selects(&mask, i) {
			count++
		}
	}
	if rest.base != 0 {
		count = max(count, rest.count())
	}
	result := c.newArray(c.arg(0), &source, []int64{count})
	for i := range source.count() {
		if c.selects(&mask, i) {
			c.copyElement(&result, filled, &source, i)
			filled++
		}
	}
	for ; filled < count; filled++ {
		c.copyElement(&result, filled, &rest, filled)
	}
	c.detach(result, 0)
}

func unpack(c *Call) {
	vector, mask, field := c.array(c.arg(1)), c.array(c.arg(2)), c.array(c.arg(3))
	result, taken := c.newArrayShaped(&field, &mask), int64(0)
	for i := range result.count() {
		if !c.selects(&mask, i) {
			c.copyElement(&result, i, &field, i)
		} else if taken++; taken > vector.count() {
			stops("UNPACK has too few elements")
		} else {
			c.copyElement(&result, i, &vector, taken-1)
		}
	}
	c.detach(result, 0)
}

// shift is EOSHIFT, or CSHIFT if boundary is nil. If amounts is absent, the third argument is the amount itself.
func (c *Call) shift(amounts, boundary *array, along int64) {
	source := c.array(c.arg(1))
	result, dim := c.newArrayShaped(&source, &source), source.dimension(along)
	step, extent := source.step(dim), source.dims[dim].extent
	for i := range result.count() {
		line, position, amount := i%step+i/step/extent*step, i/step%extent, int64(c.arg(2))
		if amounts.base != 0 {
			amount = c.integerAt(amounts, line)
		}
		from := position + amount
		if boundary == nil {
			from = (from%extent + extent) % extent
		}
		if 0 <= from && from < extent {
			c.copyElement(&result, i, &source, i+(from-position)*step)
		} else { // an absent boundary copies nothing, which leaves zero or blanks
			c.copyElement(&result, i, boundary, line)
		}
	}
	c.detach(result, 0)
}

func transfer(c *Call) {
	source, mold := c.array(c.arg(1)), c.array(c.arg(2))
	bytes, size := c.shallowCopy(&source), product(uint64(source.count()), source.size)
	extents := []int64{int64((size + mold.size - 1) / max(mold.size, 1))}
	if len(c.Args) > 5 {
		extents[0] = c.signed(5)
	} else if mold.rank == 0 {
		extents = nil
	}
	result := c.newArray(c.arg(0), &mold, extents)
	c.Memory.Copy(result.base, bytes.base, min(size, product(uint64(result.count()), result.size)))
	c.Memory.Free(bytes.base)
}
