"""Each lender's loss distribution, from public files alone."""
