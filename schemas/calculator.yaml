# yaml-language-server: $schema=./plugbound.schema.json
name: calculator
version: 1.0.0
description: Adds, subtracts, multiplies or divides two numbers

input:
  name: CalculatorInput
  fields:
    - name: operation
      type: string
      enum: [add, subtract, multiply, divide]
      required: true
      description: What to do with the two numbers
    - name: a
      type: number
      required: true
      description: The number on the left
    - name: b
      type: number
      required: true
      description: The number on the right

output:
  name: CalculatorOutput
  fields:
    - name: result
      type: number
      required: true
      description: The answer
