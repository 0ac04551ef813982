# yaml-language-server: $schema=./plugbound.schema.json
name: search
version: 1.0.0
description: Finds articles by their words, a page at a time

types:
  Page:
    description: Which part of the matches to return
    fields:
      - name: number
        type: int
        min: 1
        default: 1
      - name: pageSize
        json: page_size
        type: int
        min: 1
        max: 100
        default: 10

  Hit:
    description: One matching article
    fields:
      - name: id
        type: string
        required: true
      - name: title
        type: string
        required: true
      - name: score
        type: number
        min: 0
        max: 1
        required: true
        description: The share of the query's words that the article has
      - name: tags
        type: string[]
        required: true
      - name: publishedAt
        json: published_at
        type: datetime
        required: true

input:
  name: SearchInput
  fields:
    - name: query
      type: string
      minLength: 1
      required: true
      description: The words to look for
    - name: tags
      type: string[]
      default: []
      description: Only articles that have all of these tags
    - name: filters
      type: Record<string, string>
      description: Only articles whose attributes have these values
    - name: publishedAfter
      json: published_after
      type: datetime
      description: Only articles newer than this
    - name: page
      type: Page
      default: {}

output:
  name: SearchOutput
  fields:
    - name: hits
      type: Hit[]
      required: true
      description: The page's matches, best first
    - name: total
      type: int
      min: 0
      required: true
      description: The number of matches on all pages
    - name: nextPage
      json: next_page
      type: int | null
      required: true
      description: The page to ask for next, or null after the last one
