"""The paper's model as a two-part code: the likeliest trees and change pattern, then the symbols."""
